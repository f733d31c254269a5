package uploads_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/uploads"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

func TestOnlyTheNamedBytesAreStored(t *testing.T) {
	const content = "n\n1\n"
	folder, err := store.OpenFolder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	digest := fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
	file := uploads.File{Namespace: "n", Dataset: "d", Name: "t.csv", SHA256: digest, Size: int64(len(content))}
	for _, sent := range []string{"", "n\n", "n\n2\n", content + "2\n", content} {
		refusal := file.Receive(t.Context(), folder, strings.NewReader(sent))
		stored, err := file.Exists(t.Context(), folder)
		if err != nil || stored != (sent == content) || errors.Is(refusal, uploads.ErrOtherContent) == stored {
			t.Errorf("%q is stored: %v (%v, %v)", sent, stored, refusal, err)
		}
	}
}
