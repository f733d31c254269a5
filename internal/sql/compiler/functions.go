package compiler

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// signature is what a function takes.
type signature struct {
	params []class
	// optional is how many of the last params may be left out.
	optional int
	// variadic lets the last param repeat.
	variadic bool
	// names is set if arguments can be given by name. One that is left out is then 0.
	names []string
}

// function is one scalar function: its signature, and its typing and renderings together.
type function struct {
	signature
	bind func(b *binder, args []expr) expr
}

func unary(c class, bind func(*binder, expr) expr) function {
	return function{signature{params: []class{c}}, func(b *binder, args []expr) expr { return bind(b, args[0]) }}
}

func binary(first, second class, bind func(*binder, expr, expr) expr) function {
	return function{signature{params: []class{first, second}}, func(b *binder, args []expr) expr { return bind(b, args[0], args[1]) }}
}

var functions = func() map[string]function {
	all := map[string]function{}
	for _, group := range []map[string]function{numberFunctions, mathFunctions, textFunctions, regexpFunctions, timeFunctions} {
		maps.Copy(all, group)
	}
	return all
}()

// FunctionNames lists the scalar functions, aggregates and window functions that portable SQL admits.
func FunctionNames() []string {
	names := slices.Concat(slices.Collect(maps.Keys(functions)), slices.Collect(maps.Keys(aggregates)),
		slices.Collect(maps.Keys(windowFunctions)), slices.Collect(maps.Keys(arrayFunctions)))
	slices.Sort(names)
	return names
}

// HasFunction reports whether portable SQL admits a function.
func HasFunction(name string) bool { return slices.Contains(FunctionNames(), name) }

const (
	volatile    = "its value changes between runs, so pass one as a parameter"
	onlyInFrom  = "put it in FROM"
	subscripted = "take one element of it, as in (regexp_match(x, 'a(b)'))[1]"
)

// alternatives says what to do in place of functions that people reach for.
var alternatives = map[string]string{
	"random": volatile, "gen_random_uuid": volatile, "timeofday": volatile, "nextval": volatile,
	"generate_series": onlyInFrom, "unnest": onlyInFrom, "regexp_match": subscripted, "string_to_array": subscripted,
	"json_agg": "use string_agg, or return the rows", "group_concat": "use string_agg", "listagg": "use string_agg",
	"median":      "use percentile_cont(0.5) WITHIN GROUP (ORDER BY x)",
	"ifnull":      "use coalesce",
	"nvl":         "use coalesce",
	"if":          "use CASE",
	"year":        "use extract(year FROM x)",
	"month":       "use extract(month FROM x)",
	"date_format": "use to_char",
	"datediff":    "subtract the dates",
	"to_number":   "take out the separators with replace, and cast it to numeric",
}

func (b *binder) call(s *scope, c *pg.FuncCall) expr {
	name := lastName(c.GetFuncname())
	if names := c.GetFuncname(); len(names) > 1 && names[0].GetString_().GetSval() != "pg_catalog" {
		b.unsupported("function "+names[0].GetString_().GetSval()+"."+name, "")
	}
	f, isScalar := functions[name]
	switch {
	case c.GetOver() != nil:
		return b.windowCall(s, name, c)
	case aggregates[name].bind != nil:
		return b.aggregate(s, name, c, nil)
	case arrayFunctions[name] > 0:
		return b.arrayFunction(s, name, c.GetArgs())
	case windowFunctions[name].bind != nil:
		b.refuse("window function %s needs OVER", name)
	case !isScalar:
		b.refuseAs(UndefinedFunction, "function %s is not supported: %s", name, cmp.Or(alternatives[name], "docs/sql.md lists those that are"))
	}
	return f.bind(b, b.arguments(s, name, f.signature, c))
}

// arguments binds those of a call that is no aggregate.
func (b *binder) arguments(s *scope, name string, takes signature, c *pg.FuncCall) []expr {
	if c.GetAggStar() || c.GetAggDistinct() || c.GetAggFilter() != nil || len(c.GetAggOrder()) > 0 || c.GetFuncVariadic() {
		b.refuse("%s is not an aggregate", name)
	}
	var args []expr
	for _, node := range c.GetArgs() {
		named := node.GetNamedArgExpr()
		at := slices.Index(takes.names, named.GetName())
		if at < 0 {
			args = append(args, b.expr(s, node))
			continue
		}
		for len(args) <= at {
			args = append(args, b.whole(0))
		}
		args[at] = b.expr(s, named.GetArg())
	}
	return b.checked(name, takes, args)
}

func (b *binder) checked(name string, takes signature, args []expr) []expr {
	if least := len(takes.params) - takes.optional; len(args) < least || len(args) > len(takes.params) && !takes.variadic {
		b.refuseAs(UndefinedFunction, "%s takes %s, not %d", name, arity(least, len(takes.params)), len(args))
	}
	for i := range args {
		args[i] = b.expect(args[i], takes.params[min(i, len(takes.params)-1)], name)
	}
	return args
}

func arity(least, most int) string {
	if least != most {
		return fmt.Sprintf("%d to %d arguments", least, most)
	}
	return counted(most, "argument")
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func lastName(names []*pg.Node) string { return names[len(names)-1].GetString_().GetSval() }
