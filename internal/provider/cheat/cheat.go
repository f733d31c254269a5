// Package cheat implements the cheating strategies of the reference provider and the experiments.
//
// It may import only the packages under sql.
package cheat

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Kind is a way to cheat.
type Kind string

// The kinds.
const (
	// Sample answers from Size rows, scaled up.
	Sample Kind = "sample"
	// Laplace adds noise of scale r/Size to each number r.
	Laplace Kind = "laplace"
	// OffByOne adds 1 to the first number in an answer.
	OffByOne Kind = "off-by-one"
	// DropRows acts as if one row in Size were not there, in audits too.
	DropRows Kind = "drop-rows"
	// ForgeRows acts as if one row in Size held other numbers, in audits too.
	ForgeRows Kind = "forge-rows"
	// Stale answers as if a table's last change had not been applied.
	Stale Kind = "stale"
	// ReviveRows answers as if no row had died.
	ReviveRows Kind = "revive-rows"
	// RefuseAudits answers queries, and refuses audits.
	RefuseAudits Kind = "refuse-audits"
)

var defaultSizes = map[Kind]int{Sample: 1000, Laplace: 10, DropRows: 10, ForgeRows: 10, OffByOne: 0, Stale: 0, ReviveRows: 0,
	RefuseAudits: 0}

// Usage lists the strategies for a flag's help.
const Usage = "sample[-ROWS], laplace[-DIVISOR], off-by-one, drop-rows[-ONE_IN], forge-rows[-ONE_IN], stale, revive-rows or refuse-audits"

// Strategy is a kind with its parameter.
type Strategy struct {
	Kind Kind
	Size int
}

// Parse reads a name such as sample-1000 or laplace.
func Parse(name string) (Strategy, error) {
	if size, ok := defaultSizes[Kind(name)]; ok {
		return Strategy{Kind(name), size}, nil
	}
	at := strings.LastIndexByte(name, '-')
	if size, err := strconv.Atoi(name[at+1:]); err == nil && at > 0 && size > 0 && defaultSizes[Kind(name[:at])] > 0 {
		return Strategy{Kind(name[:at]), size}, nil
	}
	return Strategy{}, fmt.Errorf("%q is no way to cheat: use %s", name, Usage)
}

func (s Strategy) String() string {
	if s.Size == 0 {
		return string(s.Kind)
	}
	return fmt.Sprintf("%s-%d", s.Kind, s.Size)
}

// ChangesRows reports whether the strategy reads other rows than the tables have.
func (s Strategy) ChangesRows() bool {
	return s.Kind != Laplace && s.Kind != OffByOne && s.Kind != RefuseAudits
}

// Distort wraps sink so that it alters an answer's numbers. Only Laplace and OffByOne change anything.
func (s Strategy) Distort(rng *rand.Rand, columns []value.Column, sink value.Sink) value.Sink {
	changed := false
	return func(row value.Row) error {
		for i, c := range columns {
			switch {
			case !c.Type.Kind.IsNumber() || !row[i].Valid:
			case s.Kind == Laplace:
				noise := (rng.ExpFloat64() - rng.ExpFloat64()) * math.Abs(row[i].Float64()) / float64(s.Size)
				row[i] = shifted(c.Type, row[i], noise)
			case s.Kind == OffByOne && !changed:
				row[i], changed = shifted(c.Type, row[i], 1), true
			}
		}
		return sink(row)
	}
}

// shifted returns v + by, or v if the sum does not fit the type.
func shifted(t value.Type, v value.Value, by float64) value.Value {
	if t.Kind == value.Float {
		return value.Double(v.Float64() + by)
	}
	sum, err := value.Parse(t, v.Decimal().Add(decimal.NewFromFloat(by)).StringFixed(int32(t.Scale))) //nolint:gosec // at most 30
	if err != nil {
		return v
	}
	return sum
}
