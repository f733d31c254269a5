package agreement

import (
	"strings"
)

// A production is SQL with holes: {i} is an integer expression, {X} is one of the sort being made,
// and {Y} one of another sort, the same throughout. {g} is a float of modest size, and {m} a text that may be a number or a date.
// A leading ~ marks a rounded result, and ? one that PostgreSQL leaves open: it depends on ties, or on the order of a float sum.
var holes = map[byte]sort{'i': integer, 'n': numeric, 'f': float, 't': text, 'b': boolean, 'd': date, 's': instant, 'v': span, 'c': clock}

var productions = [sorts][]string{
	integer: {
		"({i} + {i})", "({i} - {i})", "({i} * {i})", "({i} / {i})", "({i} % {i})", "(- {i})", "abs({i})", "length({t})", "octet_length({t})",
		"strpos({t}, {t})", "position({t} IN {t})", "({d} - {d})", "{n}::bigint", "{f}::bigint", "{b}::int", "greatest({i}, {i})",
		"least({i}, {i}, {i})", "mod({i}, 3)",
	},
	numeric: {
		"({n} + {n})", "({n} - {i})", "({n} * {n})", "({i} * {n})", "~({n} / {n})", "~({i} / {n})", "({n} % {n})",
		"(- {n})", "abs({n})", "sign({n})",
		"round({n})", "round({n}, 1)", "round({i}, -1)", "round({n}, 6)", "trunc({n}, 1)", "trunc({n})", "ceil({n})", "floor({n})",
		"{i}::numeric", "{n}::numeric(36,1)",
		"~{g}::numeric", "~{f}::numeric", "~sqrt({n})", "~power({n}, 2)", "extract({field} FROM {s})", "extract(year FROM {d})",
		"extract(dow FROM {d})",
		"greatest({n}, {i})", "coalesce({i}, {n})",
	},
	float: {
		"({f} + {f})", "({f} - {n})", "({f} * {f})", "({f} / {f})", "({i} / {f})", "(- {f})", "abs({f})", "sign({f})", "round({f})", "ceil({f})",
		"floor({f})", "trunc({f})",
		"sqrt({f})", "{n}::float8", "{i}::float8", "round({i})", "~power({f}, 3)", "~date_part('{field}', {s})", "least({f}, {n})",
	},
	text: {
		"({t} || {t})", "({t} || {i})", "concat({t}, {i}, {t})", "upper({t})", "lower({t})", "left({t}, {k})", "right({t}, {k})",
		"substring({t} FROM {k})", "substr({t}, {k}, {k})",
		"trim({t})", "ltrim({t})", "rtrim({t}, 'a')", "replace({t}, {t}, {t})", "split_part({t}, ',', 2)", "split_part({t}, 'a', 1)", "{i}::text",
		"{b}::text", "{d}::text",
		"round({n}, 2)::text", "to_char({s}, 'YYYY-MM-DD HH24:MI:SS')", "to_char({d}, 'YYYY/MM')", "{t}::varchar(2)", "greatest({t}, {t})",
	},
	boolean: {
		"({Y} {op} {Y})", "({Y} {op} {Y})", "({Y} {op} {Y})", "({i} {op} {n})", "({n} {op} {f})", "({i} {op} {f})", "({d} {op} {s})",
		"({b} AND {b})", "({b} OR {b})", "(NOT {b})",
		"({Y} IS NULL)", "({Y} IS NOT NULL)", "({Y} IS DISTINCT FROM {Y})", "({b} IS NOT TRUE)", "({b} IS FALSE)", "({Y} IN ({Y}, {Y}))",
		"({Y} NOT IN ({Y}, NULL))",
		"({Y} BETWEEN {Y} AND {Y})", "({t} LIKE {pattern})", "({t} NOT ILIKE {pattern})", "({t} LIKE 'a#%%' ESCAPE '#')", "starts_with({t}, {t})",
	},
	date: {"({d} + {k})", "({d} - {k})", "{s}::date", "least({d}, {d})"},
	instant: {
		"({s} + INTERVAL '1 month')", "({d} - INTERVAL '1 year 2 days')", "({s} + INTERVAL '90' MINUTE)", "({s} - INTERVAL '13 months 1 second')",
		"date_trunc('{unit}', {s})", "date_trunc('{unit}', {d})", "{d}::timestamp", "{s}::timestamptz", "greatest({s}, {d})",
	},
}

// richProductions are the functions that the compiler builds out of others, or that not every engine has.
var richProductions = [sorts][]string{
	integer: {
		"{m}::int", "{t}::bigint", "{n}::smallint", "{i}::int", "{f}::int", "ascii({t})", "regexp_count({t}, {repeatable})",
		"num_nulls({Y}, {i})", "({i} & {i})", "({i} | {k})", "({i} # {i})", "(~ {i})", "({i} >> 2)",
		"width_bucket({n}, -2, 100, 7)", "width_bucket({i}, 5, -1, 3)", "width_bucket({f}, {f}, 3, 4)",
	},
	numeric: {
		"~{m}::numeric", "{m}::numeric(8,1)", "{n}::numeric(5,1)", "div({n}, {i})", "~ln({n})", "~log({n})", "~log({n}, {n})",
		"~exp(least({n}, 5))", "~power({n}, {n})", "extract(epoch FROM {v})", "extract({spanfield} FROM {s} - {s})",
		"extract({spanfield} FROM age({s}, {s}))", "extract({spanfield} FROM {v})", "extract({rarefield} FROM {s})", "extract(epoch FROM {c})",
	},
	float: {
		"{m}::float8", "~ln({f})", "~log({f})", "~exp({g} / 1e5)", "~exp(least({i}, 20))", "~exp({f})", "~power({g}, {k})",
		"~power({g}, 0.3::float8)",
		"~power({f}, {f})", "~sin(least(abs({g}), 99) / 7)", "~cos(least(abs({g}), 99) / 7)", "~tan({f})", "~atan({f})", "~atan2({g}, {g})",
		"~asin({g})", "~acos({g})",
		"~cbrt({f})", "~degrees({f})", "~radians({f})",
	},
	text: {
		"lpad({t}, {k})", "rpad({t}, {k} + 3, {t})", "repeat({t}, {k})", "reverse({t})", "initcap({t})", "md5({t})", "chr({k} * 60 + 1)",
		"translate({t}, 'aé%', 'X')", "translate({t}, 'ab,', 'ba')", "btrim({t}, 'a ')", "ltrim({t}, 'xA')", "split_part({t}, ',,', 2)",
		"split_part({m}, '//', {k})", "split_part({m}, '-0', 2)", "concat_ws({t}, {t}, {i}, {b})", "format('%s%%, %s', {t}, {d})",
		"overlay({t} PLACING {t} FROM {k})", "overlay({t} PLACING 'zz' FROM 2 FOR {k})", "(string_to_array({t}, ','))[2]",
		"regexp_replace({t}, {extractable}, '<>')", "regexp_replace({t}, {repeatable}, '_', 'gi')", "substring({t} FROM {extractable})",
		`regexp_replace({m}, '^https?://(?:www\.)?([^/]+)/.*$', '\1')`, `regexp_replace({m}, '(\d+)-(\d+)', '\2\\\1', 'g')`,
		"regexp_substr({t}, {extractable})", `(regexp_match({m}, '(\w+)\W(\w*)'))[2]`,
		"to_char({s}, {timeformat})", "to_char({d}, {timeformat})", "to_char({c}, 'HH12:MI AM')", "to_char({n}, {numberformat})",
		"to_char({i}, {numberformat})", "to_char({f}, {numberformat})", "{s}::timestamp::text", "{s}::timestamptz::text", "{c}::text",
		"({s} - {s})::text", "age({s}, {s})::text", "{v}::text",
	},
	boolean: {
		"({t} ~ {regexp})", "({t} !~* {regexp})", "({m} ~ {regexp})", "({t} SIMILAR TO '(a|e)%|_[0-9]')", "({t} LIKE {t})",
		"({t} ILIKE {t} || '%')", "({t} NOT LIKE {t} ESCAPE 'a')", "({t} LIKE ANY (ARRAY['a%', {t} || '_']))", "({i} = ANY ('{1,2,NULL}'))",
		"({Y} {op} ALL (ARRAY[{Y}, {Y}]))", "(({i}, {Y}) {op} ({i}, {Y}))", "(({Y}, {t}) IN (({Y}, {t}), ({Y}, 'a')))",
		"(({i}, {b}) IS DISTINCT FROM ({n}, {b}))", "(({i}, {t}) IS NOT NULL)", "({Y} BETWEEN SYMMETRIC {Y} AND {Y})", "{m}::boolean",
		"(({s}, {s}) OVERLAPS ({s}, {s}))", "({v} {op} {v})",
	},
	date: {
		"{m}::date", "make_date(2020 + {k}, {k}, 26 + {k})", "make_date({i}, {i}, {i})", "({d} + {i})", "to_date({m}, 'DD/MM/YYYY')",
		"to_date({m}, 'YYYYMMDD')", "to_date(to_char({d}, 'DD Mon YYYY'), 'DD Mon YYYY')", "{d}::text::date",
	},
	instant: {
		"({s} + {v})", "({s} - {k} * INTERVAL '1 mon 36 hours')", "({d} + {c})", "{m}::timestamptz", "{m}::timestamp",
		"{s}::timestamptz::text::timestamptz", "({s}::timestamp AT TIME ZONE {zone})", "({s}::timestamptz AT TIME ZONE {zone})",
		"to_timestamp({k} * 1e7 + 0.25)", "to_timestamp({f})", "date_bin('15 minutes', {s}::timestamp, '2001-01-01 00:02')",
		"to_timestamp(to_char({s}, 'MM/DD/YYYY HH12:MI:SS.US PM'), 'MM/DD/YYYY HH12:MI:SS.US PM')",
		"make_timestamp(2024, 2, 27 + {k}, {k}, 59, 1.5)",
		"{s}::timestamp(0)", "date_trunc('decade', {s})", "({s} + ({k} || ' days')::interval)",
	},
	uuid: {"{m}::uuid"},
	span: {
		"({s} - {s})", "age({s}, {s})", "({v} + {v})", "({v} - {v})", "(- {v})", "({k} * {v})", "({v} * 1.5)", "({v} / {i})", "({c} - {c})",
		"make_interval(months => {k}, secs => {k})", "justify_days({v})", "greatest({v}, {v})",
	},
	clock: {"{s}::time", "({c} + {v})", "{m}::time", "make_time({k}, 5, 30.5)"},
}

var richAggregates = [sorts][]string{
	integer: {
		"mode() WITHIN GROUP (ORDER BY {i} {direction})", "percentile_disc({p}) WITHIN GROUP (ORDER BY {i} DESC)", "regr_count({i}, {n})",
		"?(array_agg({i} ORDER BY {Y} {direction}))[2]",
	},
	numeric: {"~var_samp(DISTINCT {i})"},
	float: {"?corr({g}, {i})", "?covar_samp({n}, {g})", "?regr_slope({i}, {i})", "?regr_intercept({g}, {g})", "?regr_r2({i}, {g})",
		"?sum(DISTINCT {f})"},
	text: {
		"?string_agg({t}, ', ')", "?string_agg({t}, '' ORDER BY {Y} {direction})", "string_agg(DISTINCT {t}, 'é')",
		"mode() WITHIN GROUP (ORDER BY {t})",
	},
	boolean: {"mode() WITHIN GROUP (ORDER BY {b})"},
	span:    {"sum({v})", "avg({v})", "max({v})", "percentile_cont({p}) WITHIN GROUP (ORDER BY {v})"},
	clock:   {"min({c})"},
}

// windowCalls are followed by OVER. In the first list the order of ties does not show, unless the frame counts rows.
var (
	windowCalls = [sorts][]string{
		integer: {"rank()", "dense_rank()", "count(*)", "count({Y}) FILTER (WHERE {b})", "min({i})"},
		numeric: {"sum({i})", "sum({n})", "~avg({n})", "~stddev({i})", "max({n})"},
		float:   {"percent_rank()", "cume_dist()", "?sum({f})", "~avg({g})", "?stddev({g})", "?corr({g}, {i})"},
		text:    {"min({t})", "max({t})"},
		boolean: {"bool_or({b})", "bool_and({b})"},
		date:    {"min({d})"},
		instant: {"max({s})"},
		span:    {"sum({v})"},
	}
	positionalCalls    = []string{"lag({X})", "lead({X}, 2)", "lag({X}, 1, {X})", "first_value({X})", "last_value({X})", "nth_value({X}, 2)"}
	ownPositionalCalls = [sorts][]string{integer: {"row_number()", "row_number()", "ntile(4)"}, text: {"string_agg({t}, '-')"}}
)

var anySort = []string{"CASE WHEN {b} THEN {X} ELSE {X} END", "CASE {Y} WHEN {Y} THEN {X} END", "coalesce({X}, {X})", "nullif({X}, {X})"}

var aggregates = [sorts][]string{
	integer: {"count(*)", "count({Y})", "count(DISTINCT {Y})", "min({i})", "max({i})", "percentile_disc({p}) WITHIN GROUP (ORDER BY {i})"},
	numeric: {
		"sum({i})", "sum({n})", "sum(DISTINCT {n})", "~avg({i})", "~avg({n})", "~variance({i})", "~var_pop({n})", "~stddev({n})",
		"~stddev_pop({i})", "max({n})",
	},
	float: {
		"~sum({f})", "~avg({f})", "~var_samp({f})", "~stddev_pop({f})", "min({f})",
		"~percentile_cont({p}) WITHIN GROUP (ORDER BY {n})", "~percentile_cont({p}) WITHIN GROUP (ORDER BY {f})",
	},
	text:    {"min({t})", "max({t})", "percentile_disc({p}) WITHIN GROUP (ORDER BY {t})"},
	boolean: {"bool_and({b})", "bool_or({b})"},
	date:    {"min({d})", "max({d})"},
	instant: {"min({s})", "max({s})"},
}

var vocabulary = map[string][]string{
	"op":        strings.Fields("= = <> < <= > >="),
	"field":     strings.Fields("year quarter month week day doy dow isodow hour minute second epoch"),
	"unit":      strings.Fields("year quarter month week day hour minute second"),
	"p":         strings.Fields("0 0.07 0.25 0.5 0.9 1"),
	"direction": {"", "DESC", "NULLS FIRST", "DESC NULLS LAST"},
	"spanfield": strings.Fields("year month day hour minute second epoch"),
	"rarefield": strings.Fields("isoyear decade century milliseconds microseconds"),
	"zone":      {"'America/New_York'", "'Asia/Kolkata'", "'Australia/Lord_Howe'", "'UTC'", "'PST'", "INTERVAL '-3:30'"},
	"regexp": {
		"'a'", "'^a.?$'", "'^$'", `'\s'`, `'^\w+$'`, "'[^a-e]'", "'(a|b)+ '", "'x.y'", "'k|é'", `'\\|\$'`, "'^.$'", `'\d{2,}?'`,
		"'[[:upper:]]'", "'x$'",
	},
	"extractable": {"'a*'", "'[ab]?.b*'", "'^(.)'", `'\W+$'`, "'(a|é)b?'", "'x*(.*)$'", "'(?:a,)?b'"},
	"repeatable":  {"'a'", `'\s+'`, "'[^a-z]'", "'^.'", "'ab|,'", "'.$'"},
	"timeformat": {
		"'Mon DD, YYYY'", "'FMMonth FMDD YY'", "'Day DY dy D ID'", `'IYYY-"W"IW WW W DDD "Q"Q'`, "'HH12:MI:SS.MS AM'", "'MONTH us pm'",
	},
	"numberformat": {"'999'", "'9,999.99'", "'FM9,999,990.00'", "'FM999.99'", "'000.0'", "'S90D9'", "'$99G999'", "'FM990.09%'"},
	"frame": {
		"", "", "", "ROWS UNBOUNDED PRECEDING", "ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING", "ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING",
		"ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING", "ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING",
		"RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING", "RANGE CURRENT ROW", "GROUPS BETWEEN 1 PRECEDING AND 1 FOLLOWING",
		"ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE CURRENT ROW", "GROUPS 2 PRECEDING EXCLUDE TIES",
	},
	"range": {
		"{i} {direction} RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING", "{n} {direction} RANGE BETWEEN UNBOUNDED PRECEDING AND 0.5 PRECEDING",
		"{d} {direction} RANGE BETWEEN '1 month' PRECEDING AND '1 year' FOLLOWING",
		"{d} {direction} RANGE INTERVAL '400 days' PRECEDING", "{s} {direction} RANGE BETWEEN '1 second' FOLLOWING AND '1 day' FOLLOWING",
	},
	"pattern": {"'a%'", "'%a'", "'_'", "'__'", "'%'", "'a_'", `'%\%%'`, `'\_'`, `'%\\%'`, "'%!%'", "'é'", "'E%'", "'k'", "''", "'x%y'"},
}
