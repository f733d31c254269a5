package scratch_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

func limit(t *testing.T, q scratch.Quotas) {
	t.Setenv("TMPDIR", t.TempDir())
	scratch.SetQuotas(q)
	t.Cleanup(func() { scratch.SetQuotas(scratch.Quotas{}) })
}

func claim(t *testing.T, namespace string) *scratch.Claim {
	c := &scratch.Claim{Namespace: namespace}
	t.Cleanup(c.Release)
	return c
}

func TestQuotas(t *testing.T) {
	limit(t, scratch.Quotas{Namespace: 100, Total: 300})
	for _, c := range []struct {
		namespace string
		bytes     int64
		refusal   string
	}{
		{"a", 100, ""}, {"a", 1, "--namespace-scratch-size"}, {scratch.ForChecks("a"), 75, ""}, {scratch.ForChecks("a"), 1, "the checks of"},
		{"c", 75, ""}, {"b", 51, "manager's --scratch-size"}, {"b", 40, ""}, {scratch.ForChecks("b"), 11, "manager's --scratch-size"},
	} {
		if err := claim(t, c.namespace).Grow(c.bytes); (err == nil) != (c.refusal == "") || !strings.Contains(fmt.Sprint(err), c.refusal) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	rest := claim(t, "b")
	if err := rest.GrowAsFarAs(50); err == nil || rest.Bytes() != 10 {
		t.Errorf("it got %d bytes: %v", rest.Bytes(), err)
	}
}

func TestKeptFilesGiveWayUnlessTheyAreInUse(t *testing.T) {
	limit(t, scratch.Quotas{Namespace: 100})
	kept := func(namespace string) *scratch.Shared {
		file, err := scratch.NewShared(namespace)
		if err == nil {
			_, err = file.Write(make([]byte, 30))
		}
		if err != nil {
			t.Fatal(err)
		}
		file.Keep()
		file.Release()
		t.Cleanup(file.Discard)
		return file
	}
	others, inUse, old, recent := kept("b"), kept("a"), kept("a"), kept("a")
	inUse.Use()
	defer inUse.Release()
	if err := claim(t, "a").Grow(40); err != nil {
		t.Fatal(err)
	}
	exists := func(file *scratch.Shared) bool {
		_, err := os.Stat(file.Path)
		return err == nil
	}
	if !exists(others) || !exists(inUse) || exists(old) || old.Use() || !exists(recent) {
		t.Error("another file than the least recently used one went")
	}
	if err := claim(t, "a").Grow(31); err == nil || !exists(inUse) {
		t.Error("a file in use went")
	}
}

func TestOnlyTheFoldersOfDeadProcessesAreRemoved(t *testing.T) {
	limit(t, scratch.Quotas{})
	left := filepath.Join(os.TempDir(), "spotcheck-scratch-1")
	if err := os.MkdirAll(filepath.Join(left, "spill"), 0o700); err != nil {
		t.Fatal(err)
	}
	var want []string
	for range 2 {
		remove, err := scratch.OpenFolder()
		if err != nil {
			t.Fatal(err)
		}
		defer remove()
		want = append(want, scratch.Folder())
	}
	if got, _ := filepath.Glob(filepath.Join(os.TempDir(), "*")); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("got %v, want %v", got, want)
	}
}
