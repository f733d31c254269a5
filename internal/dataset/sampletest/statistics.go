package sampletest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// atMost is the chance of x or fewer successes in n trials.
func atMost(x, n int, p float64) float64 {
	switch {
	case x < 0:
		return 0
	case x >= n || p <= 0:
		return 1
	case p >= 1:
		return 0
	default:
		return distuv.Binomial{N: float64(n), P: p}.CDF(float64(x))
	}
}

// atLeast is the chance of x or more successes. It counts failures, so that a small tail is not lost in 1 − CDF.
func atLeast(x, n int, p float64) float64 { return atMost(n-x, n, 1-p) }

// draws are independent draws of a variable that lies in [lo, hi], with equal values counted together.
type draws struct {
	values, counts []float64
	lo, hi         float64
	n, mean        float64
}

func newDraws(values []float64, zeros int, lo, hi float64) draws {
	d := draws{lo: lo, hi: hi}
	if zeros > 0 {
		d.values, d.counts, d.n = []float64{0}, []float64{float64(zeros)}, float64(zeros)
	}
	for _, x := range slices.Sorted(slices.Values(values)) {
		if last := len(d.values) - 1; last >= 0 && d.values[last] == x {
			d.counts[last]++
		} else {
			d.values, d.counts = append(d.values, x), append(d.counts, 1)
		}
		d.n++
		d.mean += x
	}
	d.mean /= d.n
	return d
}

// stakes has, for each bettor, the share of its wealth that it bets on every draw.
var stakes = func() []float64 {
	all := []float64{0.99}
	for share := 0.5; len(all) < 15; share /= 2 {
		all = append(all, share)
	}
	return all
}()

// admitsMean tests whether the variable's mean could lie in [least, most], after Waudby-Smith and
// Ramdas, "Estimating means of bounded random variables by betting". Bettors wager that the draws fall
// beyond the claim. If it is true each bet is at best fair, so by Markov's inequality their average
// wealth reaches 2/δ, on either side, with a chance of at most δ/2, whatever the distribution.
func (d draws) admitsMean(least, most, delta float64) bool {
	switch {
	case most < d.lo || least > d.hi:
		return false
	case d.mean > most:
		return !d.reachesWealth(most, most-d.lo, 2/delta)
	case d.mean < least:
		return !d.reachesWealth(least, least-d.hi, 2/delta)
	default:
		return true
	}
}

// reachesWealth reports whether the bettors' average wealth reaches the target.
// Each bet returns (x − claim) / worst, which is never below −1.
func (d draws) reachesWealth(claim, worst, target float64) bool {
	total := 0.0
	for _, stake := range stakes {
		logWealth := 0.0
		for i, x := range d.values {
			logWealth += d.counts[i] * math.Log1p(stake*(x-claim)/worst)
		}
		total += math.Exp(logWealth) / float64(len(stakes))
		if total >= target {
			return true
		}
	}
	return false
}

// edge searches from an accepted point towards a limit, and returns where the accepted values end.
func edge(accepts func(float64) bool, inside, limit float64) float64 {
	if accepts(limit) {
		return limit
	}
	for range 40 {
		if middle := inside/2 + limit/2; accepts(middle) {
			inside = middle
		} else {
			limit = middle
		}
	}
	return inside
}
