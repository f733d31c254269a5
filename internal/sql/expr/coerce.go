package expr

import (
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Infer gives an untyped literal, which is NULL or a quoted string, the given kind. It returns any other expression unchanged.
func (b *Builder) Infer(e Expr, kind value.Kind) Expr {
	switch {
	case e.Kind != "":
		return e
	case e.IsNull():
		return b.Literal(Type{Kind: kind}, value.Value{})
	case e.Parameter > 0:
		return b.placeholder(e.Parameter, kind)
	}
	return b.ParseLiteral(kind, e.Constant.Text)
}

// Class is a set of kinds that an argument may have. An untyped literal takes the first.
type Class struct {
	Name  string
	Kinds []value.Kind
}

// The classes of argument.
var (
	Integers            = Class{"an integer", []value.Kind{value.Integer, value.Smallint, value.Bigint}}
	ExactNumbers        = Class{"an integer or a numeric", append([]value.Kind{value.Numeric}, Integers.Kinds...)}
	Numbers             = Class{"a number", append(slices.Clone(ExactNumbers.Kinds), value.Float)}
	Texts               = Class{"text", []value.Kind{value.Text}}
	Booleans            = Class{"a boolean", []value.Kind{value.Boolean}}
	Instants            = Class{"a date or a timestamp", []value.Kind{value.Timestamptz, value.Timestamp, value.Date}}
	InstantsOrTimes     = Class{"a date, a time or a timestamp", append(slices.Clone(Instants.Kinds), value.TimeOfDay)}
	Intervals           = Class{"an interval", []value.Kind{value.Interval}}
	Temporal            = Class{"a date, a time, a timestamp or an interval", slices.Concat(InstantsOrTimes.Kinds, Intervals.Kinds)}
	NumbersOrIntervals  = Class{"a number or an interval", slices.Concat(Numbers.Kinds, Intervals.Kinds)}
	Formattable         = Class{"a number, a date, a time or a timestamp", slices.Concat(InstantsOrTimes.Kinds, Numbers.Kinds)}
	Orderable           = Class{"a number, text, a date, a time or a timestamp", slices.Concat(Texts.Kinds, Numbers.Kinds, Temporal.Kinds)}
	OrderableOrBooleans = Class{"a boolean, " + Orderable.Name, slices.Concat(Orderable.Kinds, Booleans.Kinds)}
	Portable            = Class{"a portable type", append(slices.Clone(OrderableOrBooleans.Kinds), value.UUID, value.Bytea)}
	PortableOrArrays    = Class{Portable.Name, append(slices.Clone(Portable.Kinds), ArrayKind)}
	// Unchecked admits any argument, and leaves an untyped literal for the function to type.
	Unchecked = Class{}
)

// Expect refuses e unless it is of class c. An untyped literal is first given a kind. use names the caller in the refusal.
func (b *Builder) Expect(e Expr, c Class, use string) Expr {
	if c.Kinds == nil {
		return e
	}
	e = b.Infer(e, c.Kinds[0])
	if !slices.Contains(c.Kinds, e.Kind) {
		b.RefuseAs(plan.UndefinedFunction, "%s needs %s, not %s", use, c.Name, e.Type)
	}
	return e
}

// promotions lists the kinds that can be mixed. Of two kinds in one list, the earlier is converted to the later.
var promotions = [][]value.Kind{
	{value.Smallint, value.Integer, value.Bigint, value.Numeric, value.Float},
	{value.Date, value.Timestamp, value.Timestamptz},
}

// CommonKind returns the kind that all args can be converted to, or refuses them. It is text if all are untyped.
func (b *Builder) CommonKind(use string, args []Expr) value.Kind {
	var common value.Kind
	for _, arg := range args {
		if arg.Kind == "" || arg.Kind == common {
			continue
		}
		if common == "" {
			common = arg.Kind
			continue
		}
		at := slices.IndexFunc(promotions, func(kinds []value.Kind) bool {
			return slices.Contains(kinds, common) && slices.Contains(kinds, arg.Kind)
		})
		if at < 0 {
			code := plan.TypeMismatch
			if strings.ToUpper(use) == strings.ToLower(use) { // an operator
				code = plan.UndefinedFunction
			}
			b.RefuseAs(code, "%s cannot mix %s with %s: cast one of them", use, common, arg.Kind)
		}
		common = promotions[at][max(slices.Index(promotions[at], common), slices.Index(promotions[at], arg.Kind))]
	}
	if common == "" {
		return value.Text
	}
	return common
}

// Unify converts args to the one type that holds them all.
func (b *Builder) Unify(use string, args ...Expr) (Type, []Expr) {
	common := Type{Kind: b.CommonKind(use, args)}
	args = slices.Clone(args)
	for i := range args {
		args[i] = b.Expect(b.Infer(args[i], common.Kind), Portable, use)
		common.Months = max(common.Months, args[i].Months)
	}
	bounded := false
	for i := range args {
		if common.Months > 0 && !args[i].IsNull() {
			args[i] = b.withMonths(args[i])
		}
		if common.Kind == value.Numeric {
			common.Scale = max(common.Scale, args[i].Scale)
		}
		common.Wide = (common.Kind.IsInteger() || common.Kind == value.Interval) && (common.Wide || args[i].Wide)
		switch {
		case args[i].IsNull():
		case bounded:
			common.Bounds = common.Union(args[i].Bounds)
		default:
			common.Bounds, bounded = args[i].Bounds, true
		}
	}
	for i := range args {
		args[i] = b.Promote(args[i], common)
	}
	return common, args
}

// Promote converts e to a wider type. Only a conversion to a float can lose digits.
func (b *Builder) Promote(e Expr, to Type) Expr {
	to.Bounds = e.Bounds
	switch {
	case e.IsNull():
		return b.Literal(to, value.Value{})
	case to.Kind == e.Kind && to.Scale == e.Scale, to.Kind.IsInteger():
		return e
	case to.Kind == value.Float:
		return b.ToFloat(e)
	case to.Kind == value.Numeric:
		return b.Enclosed(unchanged, func(args ...Expr) Expr { return b.Make(to, tree.Rescale, args...) }, e)
	default:
		return b.Cast(e, to.Kind)
	}
}

// represent casts e to the type that the engine computes t in, and keeps the bounds of e.
func (b *Builder) represent(e Expr, t Type) Expr {
	t.Bounds = e.Bounds
	return b.Make(t, tree.Cast, e)
}

// ToFloat casts a number to double precision, rounding it once.
func (b *Builder) ToFloat(e Expr) Expr {
	switch {
	case e.Kind == value.Float:
		return e
	case e.IsNull():
		return b.Literal(Float(Bounds{}), value.Value{})
	case e.Constant != nil:
		return b.Float(e.Constant.Float64())
	}
	op := tree.Cast
	if e.Kind == value.Numeric || e.Wide || !e.FitsBits(53) {
		op = tree.LongToFloat
	}
	t := Float(e.Bounds)
	t.Least = max(t.Least, UnitOfScale(e.Scale)*(1-Slack))
	return b.Enclosed(unchanged, func(args ...Expr) Expr { return b.Make(t, op, args...) }, e)
}
