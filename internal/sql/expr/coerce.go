package expr

import (
	"cmp"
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
	case kind == value.Kind(value.Real):
		return b.InferAs(e, TypeOf(castAliases["float4"]))
	case e.IsNull():
		return b.Literal(Type{Kind: kind}, value.Value{})
	case e.Parameter > 0:
		return b.placeholder(e.Parameter, Type{Kind: kind})
	}
	return b.ParseLiteral(kind, e.Constant.Text)
}

// InferAs is Infer for a type that may be more than a kind.
func (b *Builder) InferAs(e Expr, t Type) Expr {
	switch {
	case e.Kind != "":
		return e
	case t.IsReal():
		return b.ToReal(b.Infer(e, value.Float))
	case !t.IsHeldAsText() || t.Kind == value.Text:
		return b.Infer(e, t.Finite())
	case e.IsNull():
		return b.Literal(Type{Kind: t.Kind, Meaning: t.Meaning}, value.Value{})
	case e.Parameter > 0:
		return b.placeholder(e.Parameter, t)
	}
	if t.Kind == CharKind {
		t.Meaning.Length = 0
	}
	return As(t, b.Text(b.heldText(t, e.Constant.Text)))
}

// Class is a set of kinds that an argument may have. An untyped literal takes the first.
type Class struct {
	Name  string
	Kinds []value.Kind
}

// The classes of argument.
var (
	Integers           = Class{"an integer", []value.Kind{value.Integer, value.Smallint, value.Bigint}}
	ExactNumbers       = Class{"an integer or a numeric", append([]value.Kind{value.Numeric}, Integers.Kinds...)}
	Numbers            = Class{"a number", append(slices.Clone(ExactNumbers.Kinds), value.Float)}
	Texts              = Class{"text", []value.Kind{value.Text}}
	Booleans           = Class{"a boolean", []value.Kind{value.Boolean}}
	Instants           = Class{"a date or a timestamp", []value.Kind{value.Timestamptz, value.Timestamp, value.Date}}
	InstantsOrTimes    = Class{"a date, a time or a timestamp", append(slices.Clone(Instants.Kinds), value.TimeOfDay)}
	Intervals          = Class{"an interval", []value.Kind{value.Interval}}
	Temporal           = Class{"a date, a time, a timestamp or an interval", slices.Concat(InstantsOrTimes.Kinds, Intervals.Kinds)}
	NumbersOrIntervals = Class{"a number or an interval", slices.Concat(Numbers.Kinds, Intervals.Kinds)}
	Formattable        = Class{"a number, a date, a time or a timestamp", slices.Concat(InstantsOrTimes.Kinds, Numbers.Kinds)}
	Strings            = Class{"text", []value.Kind{value.Text, CharKind, CitextKind}}
	Orderable          = Class{"a number, text, a date, a time or a timestamp", slices.Concat(Strings.Kinds, Numbers.Kinds, Temporal.Kinds,
		[]value.Kind{EnumKind, EndlessKind})}
	OrderableOrBooleans = Class{"a boolean, " + Orderable.Name, slices.Concat(Orderable.Kinds, Booleans.Kinds)}
	// EndlessInstants admits infinity, where Instants fails on it.
	EndlessInstants = Class{Instants.Name, append(slices.Clone(Instants.Kinds), EndlessKind)}
	Arrays          = Class{"an array", []value.Kind{ArrayKind}}
	Values          = Class{"a value", append(slices.Clone(OrderableOrBooleans.Kinds),
		value.UUID, value.Bytea, JSONKind, JSONBKind, ArrayKind, value.Opaque)}
	// Unchecked admits any argument, and leaves an untyped literal for the function to type.
	Unchecked = Class{}
)

// Expect refuses e unless it is of class c, or PostgreSQL would convert it to that. use names the caller in the refusal.
func (b *Builder) Expect(e Expr, c Class, use string) Expr {
	if c.Kinds == nil {
		return e
	}
	first := TypeOf(value.OfClass(value.Class(c.Kinds[0])))
	switch {
	case c.Kinds[0] == ArrayKind:
		e = b.InferAs(e, TypeOf(value.ArrayOf(value.Of(value.Text))))
	case first.Kind == JSONKind || first.Kind == JSONBKind:
		e = b.InferAs(e, first)
	default:
		e = b.Infer(e, c.Kinds[0])
	}
	switch admits := func(kind value.Kind) bool { return slices.Contains(c.Kinds, kind) }; {
	case admits(e.Kind):
	case isCollatable(e.Type) && admits(value.Text):
		return b.ToText(e)
	case admits(e.Finite()):
		return b.Finite(e)
	case e.Kind == value.Opaque:
		b.RefuseOpaque(use, e.Type)
	case e.Kind == ArrayKind || e.Kind == JSONBKind:
		b.Unsupported(use+" of "+e.String(), "it needs "+c.Name)
	default:
		b.RefuseAs(plan.UndefinedFunction, "%s needs %s, not %s", use, c.Name, e.Type)
	}
	return e
}

// promotions lists the kinds that can be mixed. Of two kinds in one list, the earlier is converted to the later.
var promotions = [][]value.Kind{
	{value.Smallint, value.Integer, value.Bigint, value.Numeric, value.Float},
	{value.Date, value.Timestamp, value.Timestamptz},
	{CitextKind, CharKind, value.Text},
}

// CommonKind is the kind of CommonType.
func (b *Builder) CommonKind(use string, args []Expr) value.Kind { return b.CommonType(use, args).Kind }

// CommonType returns the type, with no bounds, that CASE or UNION would convert all args to. It is text if all are untyped.
func (b *Builder) CommonType(use string, args []Expr) (common Type) {
	for _, arg := range args {
		next := Type{Kind: arg.Kind, Meaning: arg.Meaning}
		if arg.Kind == EndlessKind {
			next = Type{Kind: arg.Finite()}
		}
		switch {
		case arg.Kind == "":
		case common.Kind == "":
			common = next
		default:
			common = b.wider(use, common, next)
		}
	}
	common.Kind = cmp.Or(common.Kind, value.Text)
	return common
}

func (b *Builder) wider(use string, x, y Type) Type {
	at := slices.IndexFunc(promotions, func(kinds []value.Kind) bool {
		return slices.Contains(kinds, x.Kind) && slices.Contains(kinds, y.Kind)
	})
	switch {
	case x == y, x.Kind == CharKind && y.Kind == value.Text:
		return x
	case x.Kind == ArrayKind && y.Kind == ArrayKind && x.Element().Kind.IsNumber() == y.Element().Kind.IsNumber():
		return ArrayOf(b.wider(use, x.Element(), y.Element()))
	case at >= 0 && slices.Index(promotions[at], y.Kind) > slices.Index(promotions[at], x.Kind), x.IsReal() && y.Kind == value.Float:
		return y
	case at >= 0:
		return x
	case x.Kind == value.Opaque || y.Kind == value.Opaque:
		b.Unsupported(use+" on "+x.String()+" and "+y.String(), "cast both to text")
	}
	code := plan.TypeMismatch
	if strings.ToUpper(use) == strings.ToLower(use) { // an operator
		code = plan.UndefinedFunction
	}
	b.RefuseAs(code, "%s cannot mix %s with %s: cast one of them", use, x, y)
	return Type{}
}

// operandType is CommonType for an operator. That prefers text to char(n), char(n) to varchar, and double precision to real.
func (b *Builder) operandType(use string, args []Expr) Type {
	common := b.CommonType(use, args)
	has := func(test func(Expr) bool) bool { return slices.ContainsFunc(args, test) }
	switch isChar := func(e Expr) bool { return e.Kind == CharKind }; {
	case common.IsReal() && has(func(e Expr) bool { return e.Kind != "" && !e.IsReal() }):
		return Type{Kind: value.Float}
	case !isCollatable(common) || !has(isChar):
		return common
	case has(func(e Expr) bool { return e.Kind != "" && !isChar(e) && e.Meaning.Class != value.Varchar }):
		return Type{Kind: value.Text}
	default:
		return Type{Kind: CharKind, Meaning: args[slices.IndexFunc(args, isChar)].Meaning}
	}
}

// Unify converts args to the one type that holds them all.
func (b *Builder) Unify(use string, args ...Expr) (Type, []Expr) {
	return b.convert(b.CommonType(use, args), args)
}

func (b *Builder) convert(common Type, args []Expr) (Type, []Expr) {
	args = slices.Clone(args)
	for i := range args {
		args[i] = b.InferAs(args[i], common)
		common.Packed = common.Packed || args[i].Packed
	}
	if slices.ContainsFunc(args, func(e Expr) bool { return e.Kind == EndlessKind }) {
		common = asEndless(Expr{}, common.Kind).Type
	}
	bounded := false
	for i := range args {
		if args[i].IsNull() {
			continue
		}
		args[i] = b.inFormOf(common, args[i])
		if common = b.including(common, args[i].Type); bounded {
			common.Bounds = common.Union(args[i].Bounds)
		} else {
			common.Bounds, bounded = args[i].Bounds, true
		}
	}
	for i := range args {
		if common.IsHeldAsText() && !args[i].IsNull() {
			args[i].Type = common
		}
		args[i] = b.Promote(args[i], common)
	}
	return common, args
}

// inFormOf converts a value that is not NULL to the way in which a type is held.
func (b *Builder) inFormOf(t Type, e Expr) Expr {
	switch {
	case t.Packed && !e.Packed:
		return b.pack(b.SplitInterval(e))
	case t.Kind == EndlessKind:
		return b.toEndless(e, t.Meaning.Of)
	case t.IsReal():
		return b.ToReal(b.ToFloat(e))
	case t.Kind == value.Text:
		return b.ToText(e)
	case t.Kind == ArrayKind:
		return b.castArray(e, t)
	default:
		return e
	}
}

// including widens all of a type but its bounds to hold another's values.
func (b *Builder) including(t, other Type) Type {
	switch {
	case t.Kind == value.Numeric:
		t = t.roundedLike(other)
		t.Scale = max(t.Scale, other.Scale)
	case t.Kind.IsInteger():
		t.Wide = t.Wide || other.Wide
	case t.Kind == CharKind && t.Meaning.Length != other.Meaning.Length:
		t.Meaning.Length = 0
	}
	t.Months, t.Days = max(t.Months, other.Months), max(t.Days, other.Days)
	t.Letters, t.Collation = t.Letters.With(other.Letters), b.combine(t.Collation, other.Collation)
	return t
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
