package builtins

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var readNumberFormat = regexp.MustCompile(`^(?:FM)?([L$]?)S?([90][90,G]*)(?:[.D]([90]*))?(S|MI)?$`)

// toNumber is to_number. PostgreSQL gives each 9 and 0 one character of the text, whatever that is, and drops what is left over.
// Only text of which it would drop no whole digit is read here.
func toNumber(b *expr.Builder, s, format expr.Expr) expr.Expr {
	written := b.ConstantTextOr(format, "the format", "9")
	match := readNumberFormat.FindStringSubmatch(strings.ToUpper(written))
	if match == nil || len(written) > 30 {
		b.Unsupported("the format "+value.Quote(written), "use 9, 0, commas and a point, as in '9,999.99', perhaps with L, S or MI")
	}
	sign, trailingSign, fraction := "[+-]?", "", ""
	if match[4] != "" {
		sign, trailingSign = "", "[+-]?"
	}
	if strings.ContainsAny(written, ".Dd") {
		fraction = `(\.\d*)?`
	}
	if trailingSign != "" && fraction != "" { // the sign must come just where the format has it
		fraction = fmt.Sprintf(`\.\d{%d}`, len(match[3]))
	}
	currency := strings.Repeat(`\$?`, len(match[1]))
	whole := strings.NewReplacer("9", `[\d,]?`, "0", `[\d,]?`, ",", ",?", "G", ",?").Replace(match[2])
	s = b.Let(s, func(s expr.Expr) expr.Expr {
		hasDigit := b.Matches(s, b.Pattern(`\d`, false))
		fits := b.Matches(s, b.Pattern("^"+currency+" ?"+sign+whole+fraction+trailingSign+" *$", false))
		s = b.Requiring(b.Or(fits, b.Not(hasDigit)), s, expr.Limit("to_number of text that does not fit the format "+value.Quote(written),
			"take out the separators with replace, and cast it to numeric"))
		return b.Requiring(hasDigit, s, expr.Fault(plan.InvalidText, "invalid input syntax for type numeric"))
	})
	return b.Let(s, func(s expr.Expr) expr.Expr {
		digits := s
		for _, mark := range "$ +-," {
			digits = b.ReplaceConstant(digits, string(mark), "")
		}
		places := b.Left(b.SplitAt(digits, ".", 2), b.Int(int64(len(match[3]))))
		minus := b.Case(b.IsZero(b.Position(s, b.Text("-"))), b.Text("0"), b.Text("-0"))
		return b.DecimalOfDigits(b.ConcatAll(minus, b.SplitAt(digits, ".", 1), b.Text("."), places), len(match[2]), len(match[3]))
	})
}
