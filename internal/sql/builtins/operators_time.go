package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func isTemporal(e expr.Expr) bool {
	return e.Finite().IsTime() || e.Kind == value.TimeOfDay || e.Kind == value.Interval
}

// temporalSum builds + or - where an operand is a date, a time, a timestamp or an interval.
func temporalSum(b *expr.Builder, op string, x, y expr.Expr) expr.Expr {
	if op == "+" && (y.Finite().IsTime() || y.Kind == value.TimeOfDay && !x.Finite().IsTime() || !isTemporal(x)) {
		x, y = y, x
	}
	// As in PostgreSQL, an untyped literal that is added is an interval. One that is subtracted has the other operand's kind.
	if op == "+" {
		y = b.Infer(y, value.Interval)
	}
	x, y = b.InferAs(x, y.Type), b.InferAs(y, x.Type)
	if y.Finite().IsTime() {
		subtracting := expr.Fault(plan.TimeOutOfRange, "cannot subtract infinite dates or timestamps")
		return finiteSum(b, op, b.FiniteOr(x, subtracting, y), b.FiniteOr(y, subtracting, x))
	}
	return b.KeepingInfinity(x, func(x expr.Expr) expr.Expr { return finiteSum(b, op, x, y) }, y)
}

func finiteSum(b *expr.Builder, op string, x, y expr.Expr) expr.Expr {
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
		return b.AddInterval(x, b.MultiplyInterval(y, sign))
	case x.Kind == value.TimeOfDay && y.Kind == value.Interval:
		return b.TimeOfDay(b.Add(b.SinceMidnight(x), b.Multiply(sign, b.SplitInterval(y).Microseconds)))
	case x.Kind.IsTime() && y.Kind == value.TimeOfDay:
		return b.AddMicroseconds(b.AsTimestamp(x), b.Multiply(sign, b.SinceMidnight(y)))
	case x.Kind == value.Date && y.Kind.IsInteger():
		return b.AddDays(x, b.Multiply(sign, y))
	case x.Kind == value.Date && y.Kind == value.Date && op == "-":
		return b.DaysBetween(x, y)
	case x.Kind.IsTime() && y.Kind.IsTime() && op == "-":
		if b.IsZoned(x.Kind) || b.IsZoned(y.Kind) {
			x, y = b.Cast(x, value.Timestamptz), b.Cast(y, value.Timestamptz)
		}
		return b.Duration(b.Subtract(b.EpochMicroseconds(x), b.EpochMicroseconds(y)))
	case x.Kind == value.TimeOfDay && y.Kind == value.TimeOfDay && op == "-":
		return b.Duration(b.Subtract(b.SinceMidnight(x), b.SinceMidnight(y)))
	}
	b.Unsupported(x.String()+" "+op+" "+y.String(), "")
	return expr.Expr{}
}
