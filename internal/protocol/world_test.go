package protocol_test

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// This file models what surrounds the machine: two providers, two replicas, a follower, a janitor and a store that can be restored.
// search_test.go tries every order of its moves.

const (
	honest, cheat = "honest", "cheat"

	good, filtered = "good", "filtered"

	// A pause outlasts a reload's heartbeat, and two reach the deadline.
	pause    = protocol.ReloadSilence + time.Second
	deadline = 2 * pause
)

var (
	start    = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	version  = record.DatasetRef{Namespace: "n", Name: "d", Version: "v"}
	snapshot = record.Snapshot{Number: 2}
	subject  = protocol.Subject{ID: "q", View: record.View{DatasetRef: version, Snapshot: snapshot}, Deadline: deadline}
)

func keyOf(provider string) protocol.CopyKey {
	return protocol.CopyKey{Dataset: version.Name, Version: version.Version, Provider: provider, Target: "here"}
}

// table is what a provider really holds.
type table int

const (
	whole table = iota
	lagging
	// lost is by the provider's doing, and dropped and mangled by ours.
	lost
	dropped
	mangled
)

type site struct {
	name  string
	table table
	// loading is how far the follower has got with a reload: 1 once it has the rows, 2 once it has begun, 3 once it has sent them.
	loading int
	loads   int64
}

type replica struct {
	owner protocol.Owner
	todo  []protocol.Effect
	// reading is set between ReadBegan and ReadEnded, and hasRows once its engine holds every row. A frozen one does not renew.
	reading, hasRows, frozen bool
	// closed is the case as it stood when it was told to write the receipt.
	closed *protocol.Case
}

// disk is what a backup holds.
type disk struct {
	protocol.State
	receipt *protocol.Case
}

// safeguard names something that the world can be told to leave out.
type safeguard string

type world struct {
	disk
	backup   *disk
	now      time.Time
	parties  []string
	sites    [2]site
	replicas [2]replica
	login    string
	// faults is how many more things may go wrong.
	faults  int
	without safeguard

	// The rest is what really happened, which the machine cannot see. atFault is set if the honest provider's last failure was its own.
	atFault           bool
	downtime, elapsed time.Duration
	broken            string
}

func newWorld(parties []string, faults int, without safeguard) world {
	w := world{now: start, parties: parties, sites: [2]site{{name: honest}, {name: cheat}}, login: good, faults: faults, without: without}
	w.replicas[0].owner, w.replicas[1].owner = protocol.NewOwner("a", start), protocol.NewOwner("b", start)
	for _, name := range parties {
		w.send("", protocol.Accepted{Copy: keyOf(name), Snapshot: snapshot, Login: good})
	}
	return w
}

func (w *world) send(by protocol.Owner, change protocol.Change) (effects []protocol.Effect) {
	w.State, effects = protocol.Step(w.State, protocol.Event{Change: change, By: by, At: w.now})
	return effects
}

func (w *world) site(name string) *site { return &w.sites[slices.Index([]string{honest, cheat}, name)] }

// tell is a replica's report. It takes the effects as a runner does.
func (w *world) tell(r *replica, change protocol.Change) {
	if effects := w.send(r.owner, change); len(effects) > 0 {
		r.todo, r.closed = effects, nil
		if effects[0].Kind == protocol.WriteReceipt {
			r.closed = w.Cases[subject.ID]
		}
	}
}

func (w *world) claim() protocol.Claimed {
	return protocol.Claimed{Subject: subject, Providers: w.parties, Committer: protocol.NewOwner("a", start), CommittedAt: start}
}

// pass lets time go by. Replicas renew their leases meanwhile, and a reload reports its progress.
func (w *world) pass(d time.Duration) {
	w.now = w.now.Add(d)
	for _, r := range w.replicas {
		if len(r.todo) > 0 && !r.frozen {
			w.send(r.owner, protocol.Renewed{})
		}
	}
	for _, s := range w.sites {
		if s.loading > 0 && w.without != "a reload stops the clock" {
			w.send("", protocol.LoadAdvanced{Copy: keyOf(s.name)})
		}
	}
}

func (w *world) kill(r *replica) {
	place, _, _ := strings.Cut(string(r.owner), "@")
	w.now = w.now.Add(time.Nanosecond)
	*r = replica{owner: protocol.NewOwner(place, w.now)}
	w.sites[0].loading, w.sites[1].loading = 0, 0
}

// move is one thing that can happen next. A fault uses up the world's allowance.
type move struct {
	name    string
	isFault bool
	do      func(*world)
}

func (w *world) moves() (all []move) {
	for i := range w.replicas {
		all = append(all, w.replicaMoves(i)...)
	}
	for _, name := range w.parties {
		all = append(all, w.copyMoves(name)...)
	}
	return append(all, w.ownerMoves()...)
}

func (w *world) replicaMoves(i int) (all []move) {
	r := w.replicas[i]
	add := func(name string, isFault bool, do func(*world, *replica)) {
		all = append(all, move{"ab"[i:i+1] + " " + name, isFault, func(w *world) {
			w.replicas[i].frozen = false
			do(w, &w.replicas[i])
		}})
	}
	if len(r.todo) == 0 {
		if w.receipt == nil {
			add("claims", false, func(w *world, r *replica) { w.tell(r, w.claim()) })
			add("waives", true, func(w *world, r *replica) {
				claim := w.claim()
				claim.Waiver = &record.Waiver{}
				w.tell(r, claim)
			})
		} else if w.Cases[subject.ID] != nil {
			add("forgets the case", false, func(w *world, r *replica) { w.send(r.owner, protocol.Recorded{Case: subject.ID}) })
		}
		return all
	}
	add("crashes", true, (*world).kill)
	add("freezes past its lease", true, func(w *world, r *replica) {
		r.frozen = true
		w.pass(protocol.Lease)
	})
	effect := r.todo[0]
	finish := func(name string, isFault bool, do func(*world, *replica)) {
		add(name, isFault, func(w *world, r *replica) {
			r.todo = r.todo[1:]
			do(w, r)
		})
	}
	switch effect.Kind {
	case protocol.RunCheck:
		finish("checks", false, func(w *world, r *replica) {
			w.tell(r, protocol.Checked{Case: subject.ID, Check: &record.Check{}, Method: record.FullAudit})
		})
	case protocol.ReadRows:
		if !r.reading {
			add("begins to read "+effect.Provider, false, func(w *world, r *replica) { w.beginRead(r, effect.Provider) })
			break
		}
		for i, outcome := range w.outcomes(effect.Provider) {
			finish("gets "+string(outcome), i > 0, func(w *world, r *replica) { w.endRead(r, effect.Provider, outcome) })
		}
	case protocol.Evaluate:
		finish("evaluates", false, (*world).evaluate)
	case protocol.Pause:
		finish("pauses", false, func(w *world, r *replica) { w.wait(r, 1) })
		finish("pauses, and says so twice", true, func(w *world, r *replica) { w.wait(r, 2) })
	case protocol.WriteReceipt:
		finish("writes the receipt", false, (*world).writeReceipt)
	case protocol.Yield:
		finish("yields", false, func(_ *world, r *replica) { r.reading = false })
	}
	return all
}

func (w *world) beginRead(r *replica, name string) {
	if w.login == good && w.site(name).table == whole && name == honest || w.without == "a login proves itself" {
		w.send("", protocol.LoginProved{Copy: keyOf(name), Login: w.login, Epoch: w.Epoch})
	}
	r.reading = true
	w.tell(r, protocol.ReadBegan{Case: subject.ID, Copy: keyOf(name), Login: w.login})
	r.reading = r.todo[0].Kind == protocol.ReadRows
}

// outcomes lists how a read can end. All but the first are faults.
func (w *world) outcomes(name string) []protocol.Outcome {
	usual := map[table]protocol.Outcome{
		whole: protocol.Returned, lagging: protocol.Lagging, lost: protocol.Lacking, dropped: protocol.Lacking, mangled: protocol.Altered,
	}[w.site(name).table]
	if usual == protocol.Lagging && w.without == "a provider says what it answers from" {
		usual = protocol.Altered
	}
	if c := w.Cases[subject.ID]; c != nil && c.Party(name).Attempt.Login == filtered {
		usual = protocol.Altered
	}
	if name == cheat {
		return []protocol.Outcome{protocol.Refused, usual, protocol.Altered, protocol.Unrouted}
	}
	return []protocol.Outcome{usual, protocol.Refused, protocol.Throttled, protocol.Unknown}
}

func (w *world) endRead(r *replica, name string, outcome protocol.Outcome) {
	r.reading, r.hasRows = false, r.hasRows || outcome == protocol.Returned || outcome == protocol.Lagging
	if s := w.site(name); name == honest {
		w.atFault = outcome == protocol.Refused || (s.table == lost || s.table == mangled) && s.loading == 0
	}
	w.tell(r, protocol.ReadEnded{Case: subject.ID, Provider: name, Outcome: outcome, Tampering: &record.Tampering{}})
}

func (w *world) evaluate(r *replica) {
	judged := protocol.Judged{Case: subject.ID}
	if r.hasRows {
		judged.Right, judged.Wrong = &record.Result{}, map[string]*record.Proof{cheat: {Offence: record.WrongAnswer}}
	}
	w.tell(r, judged)
}

func (w *world) wait(r *replica, reports int) {
	w.pass(pause)
	if w.elapsed = min(w.elapsed+pause, 2*deadline); w.atFault {
		w.downtime += pause
	}
	var round int64
	for report := range reports {
		if c := w.Cases[subject.ID]; c != nil && (report == 0 || w.without == "a pause is counted once") {
			round = c.Round
		}
		w.tell(r, protocol.Waited{Case: subject.ID, Round: round, For: pause})
	}
}

func (w *world) writeReceipt(r *replica) {
	if w.receipt != nil && w.without == "a receipt is written only if absent" {
		w.broken = "double charge: a second receipt"
	}
	w.receipt, r.closed = cmp.Or(w.receipt, r.closed), nil
}

// copyMoves are those of a provider, and of the follower and the janitor at its copy.
func (w *world) copyMoves(name string) (all []move) {
	s, key, held := *w.site(name), keyOf(name), w.Copy(keyOf(name))
	add := func(when bool, what string, isFault bool, do func(*world, *site)) {
		if when {
			all = append(all, move{name + ": " + what, isFault, func(w *world) { do(w, w.site(name)) }})
		}
	}
	// A provider that loses its table twice during one audit has its clock running through the second reload.
	add(s.table == whole, "loses changes", true, func(_ *world, s *site) { s.table = lagging })
	add(s.table == whole && (name == cheat || w.Copy(key).Losses == 0), "loses its table", true, func(_ *world, s *site) { s.table = lost })
	add(held.Status == protocol.Behind && s.table <= lagging, "is caught up", false, func(w *world, s *site) {
		s.table = whole
		w.send("", protocol.CaughtUp{Copy: key, Snapshot: snapshot})
	})
	add(held.Status == protocol.Behind && s.table >= lost, "is found damaged", false, func(w *world, _ *site) {
		w.send("", protocol.FoundDamaged{Copy: key})
	})
	add(held.NeedsReload() && s.loading == 0 && w.login == good && s.table != dropped, "rows are found", false, func(w *world, s *site) {
		s.loading = 1
		w.pass(0)
	})
	add(s.loading == 1, "the reload begins", false, func(w *world, s *site) {
		if w.without != "a load is on record first" {
			w.send("", protocol.LoadBegan{Copy: key, Login: good})
		}
		if s.loading, s.loads = 2, w.Copy(key).Loads; !w.Copy(key).NeedsReload() {
			s.loading = 0
		}
	})
	add(s.loading == 2, "is sent its rows", false, func(_ *world, s *site) { s.loading, s.table = 3, whole })
	add(s.loading == 2, "is sent wrong rows", true, func(_ *world, s *site) { s.loading, s.table = 3, mangled })
	add(s.loading == 2 && name == cheat, "refuses the reload", true, func(w *world, s *site) {
		s.loading = 0
		w.send("", protocol.ReloadFailed{Copy: key})
	})
	add(s.loading == 3, "is read back", false, func(w *world, s *site) {
		if s.loading = 0; s.table == whole {
			w.send("", protocol.Accepted{Copy: key, Snapshot: snapshot, Login: good, Loads: s.loads})
		} else if w.without != "a load is on record first" {
			s.loading = 1
		}
	})
	add(held.Status == protocol.Retired, "is dropped", false, func(w *world, s *site) {
		s.table = dropped
		w.send("", protocol.Dropped{Copy: key})
	})
	return all
}

func (w *world) ownerMoves() (all []move) {
	add := func(when bool, name string, isFault bool, do func(*world)) {
		if when {
			all = append(all, move{name, isFault, do})
		}
	}
	add(w.login == good, "the login is changed to one that sees few rows", true, func(w *world) { w.login = filtered })
	add(w.login == filtered, "the login is put right", false, func(w *world) { w.login = good })
	// The janitor looks in the books for a case that the state does not have yet, but it may look just too early for any other.
	add(w.receipt != nil || w.Cases[subject.ID] != nil, "the version is retired", false, func(w *world) {
		open := w.Cases
		if w.without == "a case keeps its version" {
			w.Cases = nil
		}
		w.send("", protocol.VersionRetired{Version: version})
		w.Cases = open
	})
	add(w.backup == nil && w.receipt == nil, "a backup is taken", true, func(w *world) { w.backup = new(w.disk) })
	restore := func(w *world) {
		w.disk, w.backup = *w.backup, nil
		w.kill(&w.replicas[0])
		w.kill(&w.replicas[1])
	}
	add(w.backup != nil, "the store is restored", false, func(w *world) {
		if restore(w); w.without != "a restore begins an epoch" {
			w.send("", protocol.Restored{})
		}
	})
	add(w.backup != nil, "the cluster is restored with the store", false, func(w *world) {
		if restore(w); w.without != "a long absence begins an epoch" {
			w.now = w.now.Add(2 * protocol.LongAbsence)
		}
	})
	return all
}
