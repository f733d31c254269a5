package compiler

import (
	"fmt"
	"maps"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// function is one scalar function: its signature, and its typing and renderings together.
type function struct {
	params []class
	// optional is how many of the last params may be left out.
	optional int
	// variadic lets the last param repeat.
	variadic bool
	bind     func(b *binder, args []expr) expr
}

func unary(c class, bind func(*binder, expr) expr) function {
	return function{params: []class{c}, bind: func(b *binder, args []expr) expr { return bind(b, args[0]) }}
}

func binary(first, second class, bind func(*binder, expr, expr) expr) function {
	return function{params: []class{first, second}, bind: func(b *binder, args []expr) expr { return bind(b, args[0], args[1]) }}
}

var functions = func() map[string]function {
	all := map[string]function{}
	for _, group := range []map[string]function{numberFunctions, textFunctions, timeFunctions} {
		maps.Copy(all, group)
	}
	return all
}()

// FunctionNames lists the scalar functions and aggregates that portable SQL admits.
func FunctionNames() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(functions)), maps.Keys(aggregates))
	slices.Sort(names)
	return names
}

const (
	volatile     = "its value changes between runs, so write a literal"
	inexact      = "honest engines differ in its last digit"
	orderedInput = "return the rows instead"
)

// alternatives says what to do in place of functions that people reach for.
var alternatives = map[string]string{
	"now": volatile, "random": volatile, "clock_timestamp": volatile, "statement_timestamp": volatile,
	"transaction_timestamp": volatile, "gen_random_uuid": volatile, "timeofday": volatile, "nextval": volatile,
	"ln": inexact, "log": inexact, "log10": inexact, "exp": inexact, "sin": inexact, "cos": inexact, "tan": inexact,
	"string_agg": orderedInput, "array_agg": orderedInput, "json_agg": orderedInput, "group_concat": orderedInput,
	"median":            "use percentile_cont(0.5) WITHIN GROUP (ORDER BY x)",
	"ifnull":            "use coalesce",
	"nvl":               "use coalesce",
	"if":                "use CASE",
	"year":              "use extract(year FROM x)",
	"month":             "use extract(month FROM x)",
	"date_format":       "use to_char",
	"age":               "subtract two dates",
	"timezone":          "all times are in UTC; add an interval to shift them",
	"similar_to_escape": "use LIKE",
}

func (b *binder) call(s *scope, c *pg.FuncCall) expr {
	name := lastName(c.GetFuncname())
	if names := c.GetFuncname(); len(names) > 1 && names[0].GetString_().GetSval() != "pg_catalog" {
		b.unsupported("function "+names[0].GetString_().GetSval()+"."+name, "")
	}
	if c.GetOver() != nil {
		b.unsupported("window function "+name, "use GROUP BY, or a subquery")
	}
	if _, ok := aggregates[name]; ok {
		return b.aggregate(s, name, c)
	}
	f, ok := functions[name]
	if !ok {
		b.unsupported("function "+name, alternatives[name])
	}
	if c.GetAggStar() || c.GetAggDistinct() || c.GetAggFilter() != nil || len(c.GetAggOrder()) > 0 || c.GetFuncVariadic() {
		b.refuse("%s is not an aggregate", name)
	}
	args := b.exprs(s, c.GetArgs())
	if least := len(f.params) - f.optional; len(args) < least || len(args) > len(f.params) && !f.variadic {
		b.refuse("%s takes %s, not %d", name, arity(least, len(f.params)), len(args))
	}
	for i := range args {
		args[i] = b.expect(args[i], f.params[min(i, len(f.params)-1)], name)
	}
	return f.bind(b, args)
}

func arity(least, most int) string {
	switch {
	case least != most:
		return fmt.Sprintf("%d or %d arguments", least, most)
	case most == 1:
		return "1 argument"
	default:
		return fmt.Sprintf("%d arguments", most)
	}
}

func lastName(names []*pg.Node) string { return names[len(names)-1].GetString_().GetSval() }
