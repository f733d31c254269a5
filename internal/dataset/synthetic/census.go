// Package synthetic makes up a table with the shape of the paper's census data. Its rows describe nobody.
//
// It imports nothing of Spotcheck.
package synthetic

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
)

// Census writes a CSV file with the columns that the paper's queries use. The same seed gives the same rows.
func Census(w io.Writer, rows int, seed uint64) error {
	rng, out := rand.New(rand.NewPCG(seed, 0)), bufio.NewWriter(w)
	either := func(chance float64, this, otherwise int) int {
		if rng.Float64() < chance {
			return this
		}
		return otherwise
	}
	fmt.Fprintln(out, "age,sex,race,marital,rpincome,pob,powstate")
	for range rows {
		const neverMarried = 4
		age, birthplace := int(90*math.Pow(rng.Float64(), 1.4)), 1+rng.IntN(56)
		marital, income, workplace := neverMarried, 0, 0
		if age >= 18 {
			marital = either(0.2, neverMarried, either(0.7, 0, 1+rng.IntN(3)))
			income = either(0.12, 0, either(0.005, -rng.IntN(10000), min(400000, int(math.Exp(9.6+0.9*rng.NormFloat64())))))
			workplace = either(0.4, 0, either(0.6, birthplace, 1+rng.IntN(56)))
		}
		race := either(0.82, 1, either(0.6, 2, 3+rng.IntN(20)))
		fmt.Fprintf(out, "%d,%d,%d,%d,%d,%d,%d\n", age, rng.IntN(2), race, marital, income, birthplace, workplace)
	}
	return out.Flush()
}
