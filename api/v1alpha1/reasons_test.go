package v1alpha1_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// constants returns the string constants of a folder whose name ends in Reason, or that have the given type.
func constants(t *testing.T, folder, typeName string) (values []string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("..", "..", folder, "*.go"))
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			spec, ok := node.(*ast.ValueSpec)
			if !ok || len(spec.Values) != 1 {
				continue
			}
			literal, isLiteral := spec.Values[0].(*ast.BasicLit)
			typ, isTyped := spec.Type.(*ast.Ident)
			if isLiteral && (strings.HasSuffix(spec.Names[0].Name, "Reason") || isTyped && typ.Name == typeName) {
				values = append(values, strings.Trim(literal.Value, `"`))
			}
		}
	}
	if len(values) == 0 {
		t.Fatalf("%s has no reasons", folder)
	}
	return values
}

func TestTroubleshootingHasEveryReason(t *testing.T) {
	manual, err := os.ReadFile("../../docs/troubleshooting.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, reason := range constants(t, "api/v1alpha1", "") {
		if !strings.Contains(string(manual), "`"+reason+"`") {
			t.Errorf("docs/troubleshooting.md lacks %s", reason)
		}
	}
}

// The packages below the API cannot import it, so they spell their reasons out again.
func TestEveryReasonFromBelowIsInTheAPI(t *testing.T) {
	known := constants(t, "api/v1alpha1", "")
	for folder, typeName := range map[string]string{
		"internal/dataset/links": "", "internal/provider": "Fault", "verifier": "Stage", "verifier/game": "Finding",
	} {
		for _, reason := range constants(t, folder, typeName) {
			if !slices.Contains(known, reason) {
				t.Errorf("%s gives the reason %s, which reasons.go lacks", folder, reason)
			}
		}
	}
}
