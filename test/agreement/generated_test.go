package agreement

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	queries  = flag.Int("queries", 300, "how many generated queries to run on every engine")
	only     = flag.String("sql", "", "a query to run in place of the generated ones, on the first round's tables")
	refusals = flag.Bool("refusals", false, "log why each generated query was refused")
	seed     = flag.Uint64("seed", 1, "the seed of the first round of tables and queries")
)

func TestGeneratedQueries(t *testing.T) { newWorld(t).generated(t, *queries) }

var (
	zone  = flag.String("zone", "", "the time zone of every generated query; otherwise one round in five has one")
	zones = []string{"America/New_York", "Europe/Berlin", "Australia/Lord_Howe", "Asia/Kolkata", "America/Sao_Paulo"}
)

// tooWide matches the limits on a temporary table, past which a server gives no answer.
var tooWide = regexp.MustCompile(`has too many columns and/or indexes|Too big row`)

func (w *world) generated(t *testing.T, queries int) {
	const perRound = 150
	var ran, rich, withoutMySQL, refused, compared, mutated, failing, unmet, crashes, failures int
	for round := *seed; ran < queries; round++ {
		if w.beforeRound != nil {
			w.beforeRound()
		}
		w.publishRound(t, round)
		if round%20 == 0 {
			t.Logf("%d queries have run, up to seed %d", ran, round)
		}
		for n := 0; n < perRound && ran < queries; n++ {
			g := &generator{Rand: rand.New(rand.NewPCG(round, uint64(n)+1)), hasSourceColumns: w.atSource}
			sql, ordered := g.query()
			if *only != "" {
				sql, ordered, g.amplified, ran = *only, false, false, queries
			}
			compiled, err := w.compile(sql)
			if refusal := (*plan.Refusal)(nil); errors.As(err, &refusal) {
				refused++
				if *refusals {
					t.Logf("refused: %s", refusal.Reason)
				}
				continue
			}
			o, err := w.agreed(t, compiled)
			ran++
			if err != nil && strings.HasPrefix(err.Error(), "mariadb") && provider.FaultOf(err) == provider.Unreachable {
				t.Logf("MariaDB's server crashed, at seed %d: %s", round, sql)
				sharedMariaDB().Crash()
				sharedMariaDB().Start(&shared)
				crashes++
				continue
			}
			if err != nil && tooWide.MatchString(err.Error()) {
				t.Logf("MySQL or MariaDB refused, at seed %d: %s", round, sql)
				crashes++
				continue
			}
			if compiled.SQL[dialect.MySQL] == "" {
				withoutMySQL++
			}
			if g.rich {
				rich++
			}
			if len(o.faults) > 0 {
				failing++
			}
			if err == nil {
				err = w.likeSource(t, sql, compiled, o, g.strictness(ordered))
			}
			if !g.amplified {
				compared++
			}
			if err == nil && compiled.Shape.Tolerance == nil && len(o.right) > 0 {
				mutated++
				err = convictsChange(g.Rand, compiled, o.right)
			}
			if err != nil {
				if smaller, disagreement := w.shrink(t, sql, g.strictness(false)); disagreement != nil {
					sql, err = smaller, disagreement
				}
				// Even the smallest query that shows it leaves the error to the plan, or else to a tie or a last digit.
				if errors.Is(err, errUnmet) && (g.amplified || leavesWorkOpen.MatchString(sql)) {
					t.Logf("left open, at seed %d: %s\n%v", round, sql, err)
					unmet++
					continue
				}
				t.Errorf("seed %d: %s\n%v", round, sql, err)
				failures++
				if failures == 40 {
					t.FailNow()
				}
			}
		}
	}
	t.Logf("%d queries ran, %d of them with rich constructs, and %d more were refused", ran, rich, refused)
	t.Logf("all were run on plain PostgreSQL too; %d had one right answer, %d met an error in the data, and %d had a cell changed",
		compared, failing, mutated)
	t.Logf("%d were not for MySQL, and on %d the first evaluator was overruled", withoutMySQL, w.overruled)
	t.Logf("PostgreSQL does not admit %d of them", w.illTyped)
	t.Logf("on %d only one side met an error that PostgreSQL leaves to the plan", unmet)
	if crashes > 1+ran/10_000 {
		t.Errorf("MySQL or MariaDB crashed or refused %d times", crashes)
	}
	if unmet > 2+ran/200 {
		t.Error("errors went unmet too often for plans to be the cause")
	}
	if w.illTyped > ran/10 || refused > ran/2 || compared < ran/2 || mutated < ran/2 || rich < ran/3 {
		t.Error("too few queries were put to the test")
	}
}

func (w *world) publishRound(t *testing.T, round uint64) {
	rng := rand.New(rand.NewPCG(round, 0))
	w.inPlace, w.zone = round%2 == 0, *zone
	if round%5 == 4 {
		w.zone = cmp.Or(w.zone, zones[round/5%uint64(len(zones))])
	}
	tables := []seal.Source{generateTable(rng, "p", 30), generateTable(rng, "q", pick(rng, []int{0, 1, 8, 8, 12, 12}))}
	if round%3 == 1 {
		w.startPlain(t)
		w.publish(t, tables...)
		return
	}
	w.startSource(t, "TEMPLATE template0 ENCODING 'UTF8' "+pick(rng, locales), sourceSchema(t, rng, tables))
	w.publishSource(t, seal.Keys{Indexes: tables[0].Indexes})
}

// convictsChange makes the smallest change to one cell, and expects it to be noticed.
func convictsChange(rng *rand.Rand, plan *plan.Plan, right []value.Row) error {
	wrong := slices.Clone(right)
	row, column := rng.IntN(len(right)), rng.IntN(plan.Shape.Visible)
	wrong[row] = slices.Clone(wrong[row])
	wrong[row][column] = nudged(rng, plan.Shape.Columns[column].Type, right[row][column])
	if same, err := plan.Shape.Matches(value.Rows(right), value.Rows(wrong)); same || err != nil {
		return fmt.Errorf("%q passes for %q", wrong[row], right[row])
	}
	return nil
}

func nudged(rng *rand.Rand, t value.Type, v value.Value) value.Value {
	switch {
	case !v.Valid:
		return value.String("")
	case rng.IntN(4) == 0:
		return value.Value{}
	case t.Kind == value.Float:
		return value.Double(math.Nextafter(v.Float64(), -math.Copysign(math.MaxFloat64, v.Float64())))
	case t.Kind.IsExact():
		return value.String(v.Decimal().Add(decimal.New(1, -int32(t.Scale))).StringFixed(int32(t.Scale)))
	case t.Kind == value.Boolean:
		return value.Bool(v != value.Bool(true))
	default:
		return value.String(v.Text + " ")
	}
}

func (g *generator) strictness(ordered bool) strictness {
	switch {
	case g.amplified:
		return sameErrors
	case ordered:
		return sameOrder
	default:
		return sameRows
	}
}
