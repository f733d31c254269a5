package compiler

import (
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// settle gives NULL or a quoted literal the kind that its use asks for. Other expressions keep theirs.
func (b *binder) settle(e expr, kind value.Kind) expr {
	switch {
	case e.kind != "":
		return e
	case e.isNull():
		return b.literal(typ{kind: kind}, value.Value{})
	case e.standsFor > 0:
		return b.standIn(e.standsFor, kind)
	}
	return b.parseLiteral(kind, e.constant.Text)
}

// class is a set of kinds that an argument may have. A bare literal takes the first.
type class struct {
	name  string
	kinds []value.Kind
}

var (
	integers    = class{"an integer", []value.Kind{value.Integer, value.Smallint, value.Bigint}}
	exacts      = class{"an integer or a numeric", append([]value.Kind{value.Numeric}, integers.kinds...)}
	numbers     = class{"a number", append(slices.Clone(exacts.kinds), value.Float)}
	texts       = class{"text", []value.Kind{value.Text}}
	booleans    = class{"a boolean", []value.Kind{value.Boolean}}
	times       = class{"a date or a timestamp", []value.Kind{value.Timestamptz, value.Timestamp, value.Date}}
	clocks      = class{"a date, a time or a timestamp", append(slices.Clone(times.kinds), value.TimeOfDay)}
	intervals   = class{"an interval", []value.Kind{value.Interval}}
	temporal    = class{"a date, a time, a timestamp or an interval", slices.Concat(clocks.kinds, intervals.kinds)}
	amounts     = class{"a number or an interval", slices.Concat(numbers.kinds, intervals.kinds)}
	formattable = class{"a number, a date, a time or a timestamp", slices.Concat(clocks.kinds, numbers.kinds)}
	orderable   = class{"a number, text, a date, a time or a timestamp", slices.Concat(texts.kinds, numbers.kinds, temporal.kinds)}
	rankable    = class{"a boolean, " + orderable.name, slices.Concat(orderable.kinds, booleans.kinds)}
	known       = class{"a portable type", append(slices.Clone(rankable.kinds), value.UUID, value.Bytea)}
	anything    = class{known.name, append(slices.Clone(known.kinds), array)}
	// unsettled takes any argument as it is, and leaves a bare literal for the function to settle.
	unsettled = class{}
)

// expect settles e and refuses it unless it is of class c.
func (b *binder) expect(e expr, c class, use string) expr {
	if c.kinds == nil {
		return e
	}
	e = b.settle(e, c.kinds[0])
	if !slices.Contains(c.kinds, e.kind) {
		b.refuseAs(UndefinedFunction, "%s needs %s, not %s", use, c.name, e.typ)
	}
	return e
}

// promotions lists the kinds that mix. Of two in one list, the later wins.
var promotions = [][]value.Kind{
	{value.Smallint, value.Integer, value.Bigint, value.Numeric, value.Float},
	{value.Date, value.Timestamp, value.Timestamptz},
}

func (b *binder) commonKind(use string, args []expr) value.Kind {
	var common value.Kind
	for _, arg := range args {
		if arg.kind == "" || arg.kind == common {
			continue
		}
		if common == "" {
			common = arg.kind
			continue
		}
		at := slices.IndexFunc(promotions, func(kinds []value.Kind) bool {
			return slices.Contains(kinds, common) && slices.Contains(kinds, arg.kind)
		})
		if at < 0 {
			code := TypeMismatch
			if strings.ToUpper(use) == strings.ToLower(use) { // an operator
				code = UndefinedFunction
			}
			b.refuseAs(code, "%s cannot mix %s with %s: cast one of them", use, common, arg.kind)
		}
		common = promotions[at][max(slices.Index(promotions[at], common), slices.Index(promotions[at], arg.kind))]
	}
	if common == "" {
		return value.Text
	}
	return common
}

// unify converts args to the one type that holds them all.
func (b *binder) unify(use string, args ...expr) (typ, []expr) {
	common := typ{kind: b.commonKind(use, args)}
	args = slices.Clone(args)
	for i := range args {
		args[i] = b.expect(b.settle(args[i], common.kind), known, use)
		common.months = max(common.months, args[i].months)
	}
	bounded := false
	for i := range args {
		if common.months > 0 && !args[i].isNull() {
			args[i] = b.withMonths(args[i])
		}
		if common.kind == value.Numeric {
			common.scale = max(common.scale, args[i].scale)
		}
		common.wide = (common.kind.IsInteger() || common.kind == value.Interval) && (common.wide || args[i].wide)
		switch {
		case args[i].isNull():
		case bounded:
			common.bounds = common.union(args[i].bounds)
		default:
			common.bounds, bounded = args[i].bounds, true
		}
	}
	for i := range args {
		args[i] = b.promote(args[i], common)
	}
	return common, args
}

// promote converts e to a type that loses nothing of it, floats aside.
func (b *binder) promote(e expr, to typ) expr {
	to.bounds = e.bounds
	switch {
	case e.isNull():
		return b.literal(to, value.Value{})
	case to.kind == e.kind && to.scale == e.scale, to.kind.IsInteger():
		return e
	case to.kind == value.Float:
		return b.toFloat(e)
	case to.kind == value.Numeric:
		return b.tolerant(unchanged, func(args ...expr) expr { return b.make(to, tree.Rescale, args...) }, e)
	default:
		return b.cast(e, to.kind)
	}
}

// represent casts e to the working representation of t, keeping its bounds.
func (b *binder) represent(e expr, t typ) expr {
	t.bounds = e.bounds
	return b.make(t, tree.Cast, e)
}

func (b *binder) toFloat(e expr) expr {
	switch {
	case e.kind == value.Float:
		return e
	case e.isNull():
		return b.literal(double(bounds{}), value.Value{})
	case e.constant != nil:
		return b.float(e.constant.Float64())
	}
	op := tree.Cast
	if e.kind == value.Numeric || e.wide || !e.fitsBits(53) {
		op = tree.LongToFloat
	}
	t := double(e.bounds)
	t.least = max(t.least, unit(e.scale)*(1-slop))
	return b.tolerant(unchanged, func(args ...expr) expr { return b.make(t, op, args...) }, e)
}
