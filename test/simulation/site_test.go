package simulation

import (
	"maps"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// conduct is how a provider treats audits.
type conduct string

const (
	serves   conduct = "serves audits"
	slow     conduct = "serves audits slowly"
	refuses  conduct = "refuses audits"
	hangs    conduct = "hangs in audits"
	hides    conduct = "breaks its DNS at the next audit"
	vanished conduct = "is behind broken DNS"
	dark     conduct = "refuses connections"
	// crowded and faulty can happen to an honest provider, because of the owner's own statements and its own driver.
	crowded conduct = "has no connection left for audits"
	faulty  conduct = "has a driver that fails"
)

// lie is how a provider answers queries.
type lie string

const (
	truth  lie = "answers rightly"
	alters lie = "alters a value"
	omits  lie = "leaves a row out"
	stale  lie = "answers from an old snapshot, and claims the new one"
)

// login is what the owner's Secret holds.
type login string

const (
	firstLogin  login = "the first password"
	secondLogin login = "a rotated password"
	mistyped    login = "a mistyped password"
	noAccess    login = "a role that cannot read"
	filtered    login = "a role that sees only some rows"
)

func (l login) works() bool { return l == firstLogin || l == secondLogin }

// site is a provider, together with the owner's QueryProvider and Secret for it.
type site struct {
	name string
	// states has what its primary has held, oldest first.
	states []siteState
	// lag is how far its standby is behind. It is 0 if the address leads only to the primary.
	lag          time.Duration
	conduct      conduct
	lie          lie
	refusesLoads bool
	// losses has the times at which it lost each table.
	losses map[string][]time.Time

	login                 login
	wrongAddress, deleted bool
}

type siteState struct {
	since  time.Time
	tables map[string]*table
}

func newSite(name string) *site {
	return &site{
		name: name, states: []siteState{{tables: map[string]*table{}}}, conduct: serves, lie: truth, login: firstLogin,
		losses: map[string][]time.Time{},
	}
}

func (s *site) tables() map[string]*table { return s.tablesAt(time.Now()) }

func (s *site) tablesAt(t time.Time) map[string]*table {
	at := len(s.states) - 1
	for s.states[at].since.After(t) {
		at--
	}
	return s.states[at].tables
}

// oldest returns a table as it was first loaded.
func (s *site) oldest(name string) *table {
	for _, state := range s.states {
		if t := state.tables[name]; t != nil {
			return t
		}
	}
	return nil
}

func (s *site) write(change func(tables map[string]*table)) {
	tables := maps.Clone(s.tables())
	change(tables)
	s.states = append(s.states, siteState{time.Now(), tables})
}

// restore undoes the last writes, or all of them.
func (s *site) restore(writes int) {
	backup := s.states[max(0, len(s.states)-1-writes)].tables
	for name := range s.tables() {
		if backup[name] == nil {
			s.losses[name] = append(s.losses[name], time.Now())
		}
	}
	s.states = append(s.states, siteState{time.Now(), backup})
}

func (s *site) dropAll() { s.restore(len(s.states)) }

// tamper changes each row of every table, behind Spotcheck's back.
func (s *site) tamper(edit func(value.Row)) {
	s.write(func(tables map[string]*table) {
		for name, t := range tables {
			tables[name] = t.edited(edit)
		}
	})
}

// damage is what alterRow adds to a number.
const damage = 1000

func alterRow(row value.Row) {
	if row[idAt].Int64() == 3 {
		row[numberAt] = value.Int(row[numberAt].Int64()%damage + damage)
	}
}

func reviveRow(row value.Row) {
	if len(row) > diedAt {
		row[diedAt] = value.Int(tree.NeverDied)
	}
}

// isConfigured reports whether the owner's object and Secret for it are right.
func (s *site) isConfigured() bool { return s.login.works() && !s.wrongAddress && !s.deleted }
