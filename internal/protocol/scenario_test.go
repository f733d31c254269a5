package protocol_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var update = flag.Bool("update", false, "rewrite the results in testdata")

// Each file in testdata is a scenario. A line is a comment, "after DURATION", or a process's name and what it reports.
// The lines that begin with ">" are the results: what changed in the state, and the effects. -update rewrites them.
// Each begins with the copies of acme and beta in service, and with a commit of A's whose deadline is a minute.
func TestScenarios(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no scenarios")
	}
	for _, file := range files {
		want, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		got := play(t, string(want))
		if *update {
			err = os.WriteFile(file, []byte(got), 0o600)
		} else if diff := gocmp.Diff(string(want), got); diff != "" {
			err = errors.New(diff)
		}
		if err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}

var tables = []string{"t"}

type scenario struct {
	protocol.State
	now time.Time
}

func play(t *testing.T, text string) string {
	s, out := &scenario{now: start}, &strings.Builder{}
	for _, name := range []string{"acme", "beta"} {
		s.State, _ = protocol.Step(s.State, protocol.Event{Change: protocol.Accepted{Copy: keyOf(name), Tables: tables, Snapshot: snapshot,
			Login: good}})
	}
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		if strings.HasPrefix(line, ">") {
			continue
		}
		out.WriteString(line)
		switch {
		case len(words) == 0 || words[0] == "#":
		case words[0] == "after":
			s.now = s.now.Add(duration(t, words[1]))
		default:
			before := s.describe()
			effects := s.report(t, words[0], words[1], words[2:])
			for _, line := range slices.DeleteFunc(s.describe(), func(line string) bool { return slices.Contains(before, line) }) {
				fmt.Fprintln(out, ">", line)
			}
			var todo []string
			for _, e := range effects {
				todo = append(todo, strings.TrimSpace(string(e.Kind)+" "+e.Provider))
			}
			if todo != nil {
				fmt.Fprintln(out, "> do", strings.Join(todo, ", "))
			}
		}
	}
	return out.String()
}

func duration(t *testing.T, text string) time.Duration {
	d, err := time.ParseDuration(text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// ownerOf names a process. A' is the one that starts where A ran.
func ownerOf(name string) protocol.Owner {
	return protocol.NewOwner(name[:1], start.Add(time.Duration(len(name))))
}

func (s *scenario) report(t *testing.T, who, verb string, args []string) (effects []protocol.Effect) {
	for _, change := range s.changes(t, verb, append(args, "", "")) {
		s.State, effects = protocol.Step(s.State, protocol.Event{Change: change, By: ownerOf(who), At: s.now})
	}
	return effects
}

// changes reads a report. Its first argument is usually a provider, and the options may come anywhere.
func (s *scenario) changes(t *testing.T, verb string, args []string) []protocol.Change {
	const id = "q"
	name, key, has := args[0], keyOf(args[0]), func(option string) bool { return slices.Contains(args, option) }
	login := map[bool]string{false: good, true: "new"}[has("with-new-login")]
	claim := protocol.Claimed{Subject: subject, Providers: []string{"acme"}, Committer: ownerOf("A"), CommittedAt: start}
	claim.Deadline, claim.OfSpoiledCopy = time.Minute, has("review")
	if has("waiver") {
		claim.Waiver = &record.Waiver{}
	}
	began := protocol.ReadBegan{Case: id, Copy: key, Login: login}
	ended := protocol.ReadEnded{
		Case: id, Provider: name, Outcome: protocol.Outcome(args[1]), Tampering: &record.Tampering{},
		Advanced: has("after-new-rows"), Optional: has("optional"),
	}
	judged := protocol.Judged{Case: id}
	if name != "nothing" {
		judged.Right, judged.Wrong = &record.Result{}, map[string]*record.Proof{args[1]: {Offence: record.WrongAnswer}}
	}
	if verb == "waits" {
		s.now = s.now.Add(duration(t, name))
		return []protocol.Change{protocol.Renewed{}, protocol.Waited{Case: id, Round: s.Cases[id].Round, For: duration(t, name)}}
	}
	changes := map[string][]protocol.Change{
		"claims": {claim}, "renews": {protocol.Renewed{}}, "shuts-down": {protocol.Released{}}, "records": {protocol.Recorded{Case: id}},
		"joins": {protocol.Joined{Case: id, Provider: name}}, "audits": {protocol.Checked{Case: id, Method: record.FullAudit}},
		"begins": {began}, "ends": {ended}, "reads": {began, ended}, "finds": {judged},
		"proves":      {protocol.LoginProved{Copy: key, Login: login, Epoch: s.Epoch}},
		"catches-up":  {protocol.CaughtUp{Copy: key, Snapshot: snapshot}},
		"spoils":      {protocol.FoundDamaged{Copy: key}},
		"loads":       {protocol.LoadBegan{Copy: key, Login: login}},
		"advances":    {protocol.LoadAdvanced{Copy: key}},
		"cannot-load": {protocol.ReloadFailed{Copy: key}},
		"accepts":     {protocol.Accepted{Copy: key, Snapshot: snapshot, Login: login, Loads: s.Copy(key).Loads}},
		"retires":     {protocol.VersionRetired{Version: version}}, "drops": {protocol.Dropped{Copy: key}},
		"restores":        {protocol.Restored{}},
		"closes-snapshot": {protocol.ErasureDue{Tables: tables, Through: snapshot.Number + 1}},
		"erases":          {protocol.ErasureBegan{Tables: tables, Through: snapshot.Number + 1}},
	}[verb]
	if changes == nil {
		t.Fatalf("nobody %s", verb)
	}
	return changes
}

func (s *scenario) describe() []string {
	lines := []string{fmt.Sprint("epoch ", s.Epoch)}
	for _, name := range []string{"acme", "beta"} {
		lines = append(lines, fmt.Sprintf("copy at %s: %s", name, cmp.Or(s.Copy(keyOf(name)).Status, "Absent")))
	}
	if s.IsErased(subject.View) {
		lines = append(lines, "the snapshot is erased")
	} else if s.Copy(keyOf("acme")).Earliest > snapshot.Number {
		lines = append(lines, "the snapshot takes no queries")
	}
	c := s.Cases["q"]
	if c == nil {
		return append(lines, "no case")
	}
	owner := map[protocol.Owner]string{ownerOf("A"): "A", ownerOf("A'"): "A'", ownerOf("B"): "B"}[c.Owner]
	lines = append(lines, strings.TrimSuffix(fmt.Sprintf("case: %s, owned by %s, %s", c.Stage, owner, c.Undecided), ", "))
	for _, p := range c.Parties {
		line := fmt.Sprintf("%s: %s", p.Provider, p.Status)
		if p.Stop != nil {
			line += " for " + string(p.Stop.Reason)
		}
		if p.Proof != nil {
			line += " for " + string(p.Proof.Offence)
		}
		if p.Waited > 0 {
			line += fmt.Sprint(", clock at ", p.Waited)
		}
		if p.Contained() {
			line += ", contained"
		}
		if p.Withheld {
			line += ", withheld its rows"
		}
		lines = append(lines, line)
	}
	return lines
}
