package publish_test

import (
	"bytes"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// copiesOfAda counts the store's records that hold her name, and the rows at a provider that do.
func (r *rig) copiesOfAda(v *manifest.Version, name string) (records, rows int) {
	const text = "Ada Byron"
	servers.Must(r.t, filepath.WalkDir(filepath.Join(r.folder, "datasets"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			key, _ := filepath.Rel(r.folder, path)
			if plain, _ := v.Read(r.t.Context(), key); bytes.Contains(plain, []byte(text)) { // a few records are not encrypted
				records++
			}
		}
		return err
	}))
	row, err := provider.SelectRow(r.t.Context(), r.links[name], "SELECT count(*) FROM "+v.Tables[0].Remote.Name+" WHERE v = '"+text+"'",
		value.Bigint)
	servers.Must(r.t, err)
	return records, int(row[0].Int64())
}

func erasingRig(t *testing.T, providers ...string) *rig {
	t.Parallel() // each erasure waits for queries to settle
	r := newRig(t, []string{"k"}, providers...)
	r.spec.EraseAfter, r.retention = time.Nanosecond, time.Hour
	r.restart()
	r.write("a.csv", "k,v\n1,Ada Byron\n2,stays\n")
	r.sync()
	r.write("a.csv", "k,v\n1,Ada Byron\n2,stays\n3,Ada Byron\n4,stays\n")
	return r
}

const withoutAda = "k,v\n2,stays\n4,stays\n"

func TestDeadRowsLeaveTheProvidersAndTheStoreWithNoNewVersion(t *testing.T) {
	r := erasingRig(t, "acme", "late")
	before := r.sync()
	if records, rows := r.copiesOfAda(before, "acme"); records < 2 || rows != 2 {
		t.Fatalf("at first %d records and %d rows have the name", records, rows)
	}
	r.down["late"] = true
	r.write("a.csv", withoutAda+"5,Ada Byron\n")
	r.follower.Sync(t.Context())
	r.write("a.csv", withoutAda)
	if s := r.follower.Sync(t.Context()); s.Unerased == nil || !strings.Contains(s.Unerased.Message, "late") {
		t.Errorf("with a provider down, the delay is %v", s.Unerased)
	}
	r.down["late"] = false
	r.restart()
	after := r.sync()
	for _, name := range r.spec.Providers {
		r.readBack(after, name)
		if records, rows := r.copiesOfAda(after, name); records+rows > 0 || r.rows(after, name) != "2 stays;4 stays" {
			t.Errorf("%d records, and %d rows at %s, still have the name", records, rows, name)
		}
	}
	if s, err := r.logs.Of("n").Latest(t.Context()); err != nil || !s.IsErased(before.View()) || after.Version != before.Version {
		t.Errorf("version %s became %s, or its old snapshot is still open: %v", before.Version, after.Version, err)
	}
}

func TestAHoldKeepsItsSnapshotWholeAndIsNamed(t *testing.T) {
	r := erasingRig(t, "acme")
	held := r.sync()
	r.holds = []manifest.Hold{manifest.PenaltyHold(held.View(), "p1")}
	r.write("a.csv", withoutAda)
	if s := r.follower.Sync(t.Context()); s.Unerased == nil || s.Unerased.Message != "Penalty p1 is open" {
		t.Errorf("the delay is %v", s.Unerased)
	}
	r.readBack(held, "acme")
	if got := r.rows(held, "acme"); !strings.Contains(got, "3 Ada Byron") {
		t.Errorf("the snapshot has %q", got)
	}
	r.holds = nil
	s := r.follower.Sync(t.Context())
	if records, rows := r.copiesOfAda(s.Version, "acme"); records+rows > 0 || s.Unerased != nil {
		t.Errorf("once it is resolved, %d records and %d rows have the name, and the delay is %v", records, rows, s.Unerased)
	}
}

func TestANewProviderGetsErasedRowsBlank(t *testing.T) {
	r := erasingRig(t, "acme")
	r.sync()
	r.write("a.csv", withoutAda)
	before := r.sync()
	r.links["new"] = &links.Link{Provider: servers.Connect(t, servers.NewReference(t).Config), Name: "new", Target: "here"}
	r.spec.Providers = append(r.spec.Providers, "new")
	r.restart()
	after := r.sync()
	if _, rows := r.copiesOfAda(after, "new"); rows > 0 || after.Version != before.Version || r.rows(after, "new") != "2 stays;4 stays" {
		t.Errorf("it has %q, and %d rows with the name", r.rows(after, "new"), rows)
	}
}
