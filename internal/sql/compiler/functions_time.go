package compiler

import (
	"maps"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var timeFunctions = map[string]function{
	"extract":    binary(texts, times, (*binder).extract),
	"date_part":  binary(texts, times, func(b *binder, field, t expr) expr { return b.toFloat(b.extract(field, t)) }),
	"date_trunc": binary(texts, times, (*binder).dateTrunc),
	"date":       unary(times, func(b *binder, t expr) expr { return b.cast(t, value.Date) }),
	"to_char":    binary(times, texts, (*binder).toChar),
}

// timeField is something that extract reads, as an integer count of units of 10^-scale.
type timeField struct {
	form
	lo, hi float64
	scale  int
}

func field(name string, lo, hi float64, mysql string) timeField {
	return timeField{form: form{all: "extract(" + name + " FROM $1)", mysql: mysql}, lo: lo, hi: hi}
}

var timeFields = map[string]timeField{
	"year":    field("year", 1, 9999, ""),
	"quarter": field("quarter", 1, 4, ""),
	"month":   field("month", 1, 12, ""),
	"week":    field("week", 1, 53, "WEEKOFYEAR($1)"),
	"day":     field("day", 1, 31, ""),
	"doy":     field("doy", 1, 366, "DAYOFYEAR($1)"),
	"dow":     field("dow", 0, 6, "(DAYOFWEEK($1) - 1)"),
	"isodow":  field("isodow", 1, 7, "(WEEKDAY($1) + 1)"),
	"hour":    field("hour", 0, 23, ""),
	"minute":  field("minute", 0, 59, ""),
	"second": {hi: 60e6, scale: 6, form: form{
		all: "extract(microseconds FROM $1)", mysql: "(SECOND($1) * 1000000 + MICROSECOND($1))",
	}},
	"epoch": {lo: -63e15, hi: 254e15, scale: 6, form: form{
		duckdb: "epoch_us($1)", postgres: "(extract(epoch FROM $1) * 1000000)",
		mysql: "TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', $1)",
	}},
}

func choose[T any](b *binder, options map[string]T, name expr, what string) T {
	written := b.constantText(name, what)
	option, ok := options[strings.ToLower(written)]
	if !ok {
		b.unsupported(what+" "+value.Quote(written), "use "+strings.Join(slices.Sorted(maps.Keys(options)), ", "))
	}
	return option
}

func (b *binder) extract(name, t expr) expr {
	f := choose(b, timeFields, name, "the field")
	if t.kind == value.Date {
		t = b.cast(t, value.Timestamp)
	}
	e := b.asDecimal(b.make(decimal(0, between(f.lo, f.hi)), f.form, t))
	if f.scale > 0 {
		return b.multiply(e, b.powerOfTen(-f.scale))
	}
	e.stated = true
	return e
}

// truncations holds MySQL's way to each unit; the other engines have date_trunc.
var truncations = map[string]string{
	"year":    "DATE_FORMAT($1, '%Y-01-01')",
	"quarter": "CAST(DATE_FORMAT($1, '%Y-01-01') AS DATE) + INTERVAL (QUARTER($1) - 1) QUARTER",
	"month":   "DATE_FORMAT($1, '%Y-%m-01')",
	"week":    "DATE($1) - INTERVAL WEEKDAY($1) DAY",
	"day":     "DATE($1)",
	"hour":    "DATE_FORMAT($1, '%Y-%m-%d %H:00:00')",
	"minute":  "DATE_FORMAT($1, '%Y-%m-%d %H:%i:00')",
	"second":  "DATE_FORMAT($1, '%Y-%m-%d %H:%i:%s')",
}

func (b *binder) dateTrunc(name, t expr) expr {
	mysql := choose(b, truncations, name, "the unit")
	if t.kind == value.Date {
		t = b.cast(t, value.Timestamptz)
	}
	t.lo = max(t.lo-366*secondsPerDay, startOfYear(1))
	return b.make(t.typ, form{
		all:   "CAST(date_trunc('" + strings.ToLower(name.constant.Text) + "', $1) AS $2)",
		mysql: "CAST(" + mysql + " AS $2)",
	}, t, raw(typeName(t.typ)))
}

var timePatterns = []struct{ postgres, duckdb, mysql string }{
	{"YYYY", "%Y", "%Y"}, {"MM", "%m", "%m"}, {"DD", "%d", "%d"}, {"HH24", "%H", "%H"}, {"MI", "%M", "%i"}, {"SS", "%S", "%s"},
	{"-", "-", "-"}, {"/", "/", "/"}, {":", ":", ":"}, {".", ".", "."}, {" ", " ", " "},
}

func (b *binder) toChar(t, format expr) expr {
	var duckdb, mysql string
	written := b.constantText(format, "the format")
	for rest := written; rest != "" || duckdb == ""; {
		at := slices.IndexFunc(timePatterns, func(p struct{ postgres, duckdb, mysql string }) bool { return strings.HasPrefix(rest, p.postgres) })
		if at < 0 || strings.HasPrefix(rest, "DDD") || strings.HasPrefix(rest, "SSSS") {
			b.unsupported("the format "+value.Quote(written), "use YYYY, MM, DD, HH24, MI and SS, with - / : . or spaces")
		}
		p := timePatterns[at]
		duckdb, mysql, rest = duckdb+p.duckdb, mysql+p.mysql, rest[len(p.postgres):]
	}
	return b.make(text(float64(len(written))), form{
		duckdb:   "strftime($1, '" + duckdb + "')",
		postgres: "(to_char($1, $2) COLLATE $3)",
		mysql:    "(CAST(DATE_FORMAT($1, '" + mysql + "') AS CHAR) COLLATE $3)",
	}, t, format, raw(each(Dialect.Collation)))
}
