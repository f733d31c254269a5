package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func isTemporal(e expr.Expr) bool {
	return e.Kind.IsTime() || e.Kind == value.TimeOfDay || e.Kind == value.Interval
}

// temporalSum builds + or - where an operand is a date, a time, a timestamp or an interval.
func temporalSum(b *expr.Builder, op string, x, y expr.Expr) expr.Expr {
	if op == "+" && (y.Kind.IsTime() || y.Kind == value.TimeOfDay && !x.Kind.IsTime() || !isTemporal(x)) {
		x, y = y, x
	}
	// As in PostgreSQL, an untyped literal that is added is an interval. One that is subtracted has the other operand's kind.
	if op == "+" {
		y = b.Infer(y, value.Interval)
	}
	x, y = b.Infer(x, y.Kind), b.Infer(y, x.Kind)
	sign := b.Int(1)
	if op == "-" {
		sign = b.Int(-1)
	}
	switch {
	case x.Kind == value.Interval && y.Kind == value.Interval && op == "+":
		return b.CombineIntervals(x, b.Add, y)
	case x.Kind == value.Interval && y.Kind == value.Interval:
		return b.CombineIntervals(x, b.Subtract, y)
	case x.Kind.IsTime() && y.Kind == value.Interval:
		return b.AddInterval(x, b.SplitInterval(b.MultiplyInterval(y, sign)))
	case x.Kind == value.TimeOfDay && y.Kind == value.Interval:
		return b.TimeOfDay(b.Add(b.SinceMidnight(x), b.Multiply(sign, b.SplitInterval(y).Microseconds)))
	case x.Kind.IsTime() && y.Kind == value.TimeOfDay:
		return b.AddMicroseconds(b.AsTimestamp(x), b.Multiply(sign, b.SinceMidnight(y)))
	case x.Kind == value.Date && y.Kind.IsInteger():
		return b.AddDays(x, b.Multiply(sign, y))
	case x.Kind == value.Date && y.Kind == value.Date && op == "-":
		return b.DaysBetween(x, y)
	case x.Kind.IsTime() && y.Kind.IsTime() && op == "-":
		return b.Duration(b.Subtract(b.EpochMicroseconds(x), b.EpochMicroseconds(y)))
	case x.Kind == value.TimeOfDay && y.Kind == value.TimeOfDay && op == "-":
		return b.Duration(b.Subtract(b.SinceMidnight(x), b.SinceMidnight(y)))
	}
	b.Unsupported(x.String()+" "+op+" "+y.String(), "")
	return expr.Expr{}
}
