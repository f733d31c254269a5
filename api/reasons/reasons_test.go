package reasons_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTroubleshootingHasEveryReason(t *testing.T) {
	read := func(path string) string {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	manual := read("../../docs/troubleshooting.md")
	declared := regexp.MustCompile(`Reason = "(\w+)"`).FindAllStringSubmatch(read("reasons.go"), -1)
	if len(declared) == 0 {
		t.Fatal("reasons.go declares no reasons")
	}
	for _, match := range declared {
		if !strings.Contains(manual, "`"+match[1]+"`") {
			t.Errorf("docs/troubleshooting.md lacks %s", match[1])
		}
	}
}
