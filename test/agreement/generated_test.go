package agreement

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shopspring/decimal"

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

func (w *world) generated(t *testing.T, queries int) {
	const perRound = 150
	var ran, rich, withoutMySQL, refused, compared, mutated, failures int
	for round := *seed; ran < queries; round++ {
		if w.beforeRound != nil {
			w.beforeRound()
		}
		w.publishRound(t, round)
		if round%20 == 0 {
			t.Logf("%d queries have run, up to seed %d", ran, round)
		}
		for n := 0; n < perRound && ran < queries; n++ {
			g := &generator{Rand: rand.New(rand.NewPCG(round, uint64(n)+1))}
			sql, ordered := g.query()
			if *only != "" {
				sql, ordered, g.amplified, ran = *only, false, true, queries
			}
			compiled, err := w.compile(sql)
			if refusal := (*plan.Refusal)(nil); errors.As(err, &refusal) {
				refused++
				if *refusals {
					t.Logf("refused: %s", refusal.Reason)
				}
				continue
			}
			right, err := w.agreed(t, compiled)
			if errors.Is(err, errFailsAsDocumented) {
				refused++
				continue
			}
			ran++
			if compiled.SQL[dialect.MySQL] == "" {
				withoutMySQL++
			}
			if g.rich {
				rich++
			}
			if err == nil && !g.amplified {
				// PostgreSQL fails on overflow and on division by zero, where Spotcheck widens or gives NULL.
				if want, plainErr := w.asPostgres(t, sql); plainErr == nil {
					compared++
					err = likePostgres(compiled, visible(compiled, right), want, ordered, float64(min(g.rounded, 1))*1e-13)
				}
			}
			if err == nil && compiled.Shape.Tolerance == nil && len(right) > 0 {
				mutated++
				err = convictsChange(g.Rand, compiled, right)
			}
			if err != nil {
				if smaller, disagreement := w.shrink(t, sql); disagreement != nil {
					sql, err = smaller, disagreement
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
	t.Logf("%d were compared with plain PostgreSQL, and %d had a cell changed", compared, mutated)
	t.Logf("%d were not for MySQL, and on %d the first evaluator was overruled", withoutMySQL, w.overruled)
	if refused > ran/2 || compared < ran/2 || mutated < ran/2 || rich < ran/3 {
		t.Error("too few queries were put to the test")
	}
}

func (w *world) publishRound(t *testing.T, round uint64) {
	rng := rand.New(rand.NewPCG(round, 0))
	w.inPlace = round%2 == 0
	w.publish(t, generateTable(rng, "p", 30), generateTable(rng, "q", pick(rng, []int{0, 1, 8, 8, 12, 12})))
}

func (w *world) asPostgres(t *testing.T, sql string) (rows []value.Row, err error) {
	ctx, cancel := context.WithTimeout(t.Context(), *queryTimeout)
	defer cancel()
	return value.Collect(func(sink value.Sink) error {
		return w.plain.Query(ctx, sql, value.Described(func([]value.Column) (value.Sink, error) { return sink, nil }))
	})
}

// likePostgres compares an answer with PostgreSQL's. Numbers may differ by about share times their size.
func likePostgres(plan *plan.Plan, got, want []value.Row, ordered bool, share float64) error {
	same := func(a, b value.Row) bool {
		for i := range a {
			kind := plan.Shape.Columns[i].Type.Kind
			switch x, y := a[i].Float64(), b[i].Float64(); {
			case a[i].Valid != b[i].Valid:
				return false
			case a[i] == b[i], kind.IsExact() && a[i].Decimal().Equal(b[i].Decimal()):
			case kind == value.Float && plan.Shape.Tolerance != nil: // agreed has already checked PostgreSQL against the error bound
			case share == 0 || !kind.IsNumber() || math.Abs(x-y) > share*(10+math.Abs(y)) && !roundsTo(a[i], b[i]):
				return false
			}
		}
		return true
	}
	left := slices.Clone(want)
	for _, row := range got {
		at := slices.IndexFunc(left, func(other value.Row) bool { return same(row, other) })
		if at < 0 || ordered && at > 0 {
			return fmt.Errorf("not PostgreSQL's answer: %s", difference(got, want))
		}
		left = slices.Delete(left, at, at+1)
	}
	if len(left) > 0 {
		return fmt.Errorf("not PostgreSQL's answer: %s", difference(got, want))
	}
	return nil
}

// roundsTo allows for PostgreSQL's own rule, which gives a large root fewer places than twelve.
func roundsTo(got, want value.Value) bool {
	lastPlace := math.Pow10(min(0, int(want.Decimal().Exponent())))
	return math.Abs(want.Float64()) > 100 && math.Abs(got.Float64()-want.Float64()) <= 0.501*lastPlace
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
