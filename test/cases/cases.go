// Package cases holds queries with known answers.
package cases

import (
	"embed"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"
	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Files holds traps.csv and the case files.
//
//go:embed *.yaml *.csv
var Files embed.FS

// Set is one file of cases.
type Set struct {
	Columns []struct{ Name, Type string }
	Cases   []Case
}

// Case is a query and PostgreSQL's answer to it.
type Case struct {
	Trap string
	SQL  string
	Rows []value.Row
}

// Traps are queries on which honest databases disagree, over traps.csv.
func Traps() Set { return read("traps.yaml") }

// Paper are the paper's eight queries, over the census file.
func Paper() Set { return read("paper-queries.yaml") }

func read(name string) (set Set) {
	data, err := Files.ReadFile(name)
	if err == nil {
		// YAML 1.1 would read a column named n as false.
		err = yaml.Unmarshal(quoteNames.ReplaceAll(data, []byte(`name: "$1"`)), &set)
	}
	if err != nil {
		panic(err)
	}
	return set
}

var quoteNames = regexp.MustCompile(`name: (\w+)`)

// Root is the top of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// NoCensus says why a test is skipped.
const NoCensus = "the census file is not part of the project: set SPOTCHECK_CENSUS to it (see CONTRIBUTING.md)"

// Census is the path of the census file, or "" if there is none.
func Census() string {
	path := os.Getenv("SPOTCHECK_CENSUS")
	if path == "" {
		path = filepath.Join(Root(), "..", "shared", "data", "census1990-50k.csv.gz")
	}
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	return path
}

// Same compares rows in order, and numbers by value. Numbers with over six decimal places, such as quotients,
// need agree to only nine digits.
func Same(got, want []value.Row) bool {
	return slices.EqualFunc(got, want, func(got, want value.Row) bool { return slices.EqualFunc(got, want, sameCell) })
}

func sameCell(got, want value.Value) bool {
	a, errA := decimal.NewFromString(got.Text)
	b, errB := decimal.NewFromString(want.Text)
	if got == want || errA != nil || errB != nil {
		return got == want
	}
	x, _ := strconv.ParseFloat(got.Text, 64)
	y, _ := strconv.ParseFloat(want.Text, 64)
	return a.Equal(b) || min(a.Exponent(), b.Exponent()) < -6 && math.Abs(x-y) <= 1e-9*math.Abs(y)
}
