package sampletest

import (
	"math"
	"slices"
	"sort"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// test checks claims about one aggregate of one group.
type test interface {
	accepts(claim value.Value, l Level) bool
	// describe fills in the estimate and the accepted interval.
	describe(f *record.Finding, l Level)
}

// observed has an aggregate's inputs in the draws of one group, without NULLs.
type observed struct {
	values []value.Value
	// rows counts the distinct rows among those draws. It is a lower bound on the group's size.
	rows int
}

func (o observed) floats() []float64 {
	floats := make([]float64, len(o.values))
	for i, v := range o.values {
		floats[i] = v.Float64()
	}
	return floats
}

// rounding is the relative slack that covers a claim's own rounding, and that of the floats here.
const rounding = 1e-9

// lastPlace is the absolute slack for a claim near zero, whose quotient has at least twelve places.
const lastPlace = 1e-12

func (s *Sample) newTest(m plan.Measure, o observed) test {
	size, k := float64(s.Population), s.Draws
	slack := rounding*max(math.Abs(m.Min), math.Abs(m.Max)) + lastPlace
	switch m.Statistic {
	case plan.Count:
		x := len(o.values)
		return numeric{estimate: size * float64(x) / float64(max(k, 1)), most: size, admits: func(claim, delta float64) bool {
			return size == 0 || min(atMost(x, k, claim/size), atLeast(x, k, claim/size)) > delta/2
		}}
	case plan.Sum:
		d := newDraws(o.floats(), k-len(o.values), min(m.Min, 0), max(m.Max, 0))
		return numeric{estimate: size * d.mean, least: size * (d.lo - slack), most: size * (d.hi + slack), maybeNull: o.rows == 0,
			admits: func(claim, delta float64) bool { return d.admitsMean(claim/size-slack, claim/size+slack, delta) }}
	case plan.Mean:
		d := newDraws(o.floats(), 0, m.Min, m.Max)
		return numeric{estimate: d.mean, least: d.lo - slack, most: d.hi + slack, maybeNull: o.rows == 0,
			admits: func(claim, delta float64) bool { return d.admitsMean(claim-slack, claim+slack, delta) }}
	case plan.Variance, plan.Deviation:
		return spreadTest(m, o, slack)
	default:
		return newOrderTest(m, s.Probe.Columns[m.Input].Type.Kind, o, slack)
	}
}

// spreadTest takes the draws in pairs: half a pair's squared difference has the variance as its mean.
func spreadTest(m plan.Measure, o observed, slack float64) test {
	x, width := o.floats(), m.Max-m.Min+slack
	halves := make([]float64, len(x)/2)
	for i := range halves {
		halves[i] = (x[2*i] - x[2*i+1]) * (x[2*i] - x[2*i+1]) / 2
	}
	d := newDraws(halves, 0, 0, width*width/2)
	slack = 1e3*slack*width + lastPlace
	// A sample variance is n/(n−1) times the population's, for some n no less than the rows seen.
	shrink := 1 - 1/float64(max(o.rows, 2))
	t := numeric{estimate: math.NaN(), most: d.hi + slack, maybeNull: o.rows < 2, admits: func(claim, delta float64) bool {
		return d.admitsMean(claim*shrink-slack, claim+slack, delta)
	}}
	if len(x) > 1 {
		t.estimate, t.centre = stat.Variance(x, nil), &d.mean
	}
	if m.Statistic == plan.Deviation {
		admits, centre := t.admits, math.Sqrt(d.mean)
		t.estimate, t.most, t.centre = math.Sqrt(t.estimate), math.Sqrt(t.most), &centre
		t.admits = func(claim, delta float64) bool { return admits(claim*claim, delta) }
	}
	return t
}

// numeric tests a claim that is a number.
type numeric struct {
	// estimate is NaN if the sample gives none.
	estimate float64
	// least and most bound what the data's range allows.
	least, most float64
	maybeNull   bool
	admits      func(claim, delta float64) bool
	// centre, if set, is a claim that admits always accepts. Otherwise the estimate is such a claim.
	centre *float64
}

func (t numeric) accepts(claim value.Value, l Level) bool {
	if !claim.Valid {
		return t.maybeNull
	}
	x := claim.Float64()
	if l.Epsilon != nil {
		return math.Abs(x-t.estimate) <= (*l.Epsilon+rounding*1e-3)*math.Abs(t.estimate)
	}
	return x >= t.least && x <= t.most && t.admits(x, l.FalseAlarmRate)
}

func (t numeric) describe(f *record.Finding, l Level) {
	low, high, inside := t.least, t.most, t.estimate
	if t.centre != nil {
		inside = *t.centre
	}
	switch admits := func(x float64) bool { return t.admits(x, l.FalseAlarmRate) }; {
	case l.Epsilon != nil:
		low, high = t.estimate-*l.Epsilon*math.Abs(t.estimate), t.estimate+*l.Epsilon*math.Abs(t.estimate)
	case !math.IsNaN(inside):
		low, high = edge(admits, inside, t.least), edge(admits, inside, t.most)
	}
	f.Estimate, f.Low, f.High = formatEstimate(t.estimate), formatEstimate(low), formatEstimate(high)
}

// formatEstimate rounds a number to seven digits, since a sample supports no more.
func formatEstimate(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 7, 64), 64)
	return value.Double(rounded).Text
}

// orderTest tests a min, a max or a percentile by where the claim falls among the draws.
type orderTest struct {
	plan.Measure
	observed
	kind  value.Kind
	slack float64
}

func newOrderTest(m plan.Measure, kind value.Kind, o observed, slack float64) orderTest {
	o.values = slices.SortedFunc(slices.Values(o.values), func(a, b value.Value) int { return value.Compare(kind, a, b) })
	return orderTest{m, o, kind, slack}
}

func (t orderTest) estimate() value.Value {
	fraction := map[plan.Statistic]float64{plan.Quantile: t.Fraction, plan.Max: 1}[t.Statistic]
	return t.values[max(0, int(math.Ceil(fraction*float64(len(t.values))))-1)]
}

// byEpsilon returns the paper's test, if the level asks for it and the measure is a numeric percentile.
func (t orderTest) byEpsilon(l Level) (test, bool) {
	if l.Epsilon == nil || t.Statistic != plan.Quantile || !t.kind.IsNumber() {
		return nil, false
	}
	return numeric{estimate: t.estimate().Float64()}, true
}

// ranks returns the fewest draws that may be at or below an honest percentile, and the most that may be below it.
func (t orderTest) ranks(delta float64) (fewest, most int) {
	n, step := len(t.values), 1/float64(t.rows) // in a small group, a percentile may fall between two rows
	fewest = sort.Search(n, func(x int) bool { return atMost(x, n, t.Fraction-step) > delta/2 })
	return fewest, sort.Search(n+1, func(x int) bool { return atLeast(x, n, t.Fraction+step) <= delta/2 }) - 1
}

// interval returns the range of claims that are accepted. NULL means that there is no bound.
func (t orderTest) interval(l Level) (low, high value.Value) {
	switch t.Statistic {
	case plan.Min:
		return low, t.values[0]
	case plan.Max:
		return t.values[len(t.values)-1], high
	}
	fewest, most := t.ranks(l.FalseAlarmRate)
	if fewest > 0 {
		low = t.values[fewest-1]
	}
	if most < len(t.values) {
		high = t.values[most]
	}
	return low, high
}

func (t orderTest) accepts(claim value.Value, l Level) bool {
	if t.rows == 0 || !claim.Valid {
		return t.rows == 0
	}
	if fixed, ok := t.byEpsilon(l); ok {
		return fixed.accepts(claim, l)
	}
	below := func(a, b value.Value) bool {
		if t.Statistic == plan.Quantile && t.kind.IsNumber() { // percentile_cont gives floats
			return a.Float64() < b.Float64()-t.slack
		}
		return value.Compare(t.kind, a, b) < 0
	}
	low, high := t.interval(l)
	return (!low.Valid || !below(claim, low)) && (!high.Valid || !below(high, claim))
}

func (t orderTest) describe(f *record.Finding, l Level) {
	if t.rows == 0 {
		return
	}
	if fixed, ok := t.byEpsilon(l); ok {
		fixed.describe(f, l)
		return
	}
	low, high := t.interval(l)
	f.Estimate, f.Low, f.High = clip(t.estimate().Text), clip(low.Text), clip(high.Text)
}
