// Package builtins has the functions, operators, aggregates and window functions of portable SQL.
// Each is an entry in a table, which says what arguments it takes and builds its result with an expr.Builder.
//
// It never sees a parse tree or a scope. It may import sql/expr, and the packages that expr may.
package builtins

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

// Signature is the parameters of a function.
type Signature struct {
	params []expr.Class
	// optional is how many of the last params may be left out.
	optional int
	// variadic lets the last param repeat.
	variadic bool
	// Names has the parameters' names, if arguments can be given by name. An argument that is left out is then 0.
	Names []string
}

func takes(params ...expr.Class) Signature { return Signature{params: params} }

// optionalLast lets the last n parameters be left out.
func (s Signature) optionalLast(n int) Signature {
	s.optional = n
	return s
}

// repeatingLast lets the last parameter repeat.
func (s Signature) repeatingLast() Signature {
	s.variadic = true
	return s
}

// Function is one scalar function.
type Function struct {
	Signature
	// Build returns the result of a call whose arguments have passed Check. Its bounds must hold for every input.
	Build func(b *expr.Builder, args []expr.Expr) expr.Expr
}

func unary(c expr.Class, bind func(*expr.Builder, expr.Expr) expr.Expr) Function {
	return Function{takes(c), func(b *expr.Builder, args []expr.Expr) expr.Expr { return bind(b, args[0]) }}
}

func binary(first, second expr.Class, bind func(*expr.Builder, expr.Expr, expr.Expr) expr.Expr) Function {
	return Function{takes(first, second), func(b *expr.Builder, args []expr.Expr) expr.Expr { return bind(b, args[0], args[1]) }}
}

var functions = func() map[string]Function {
	all := map[string]Function{}
	for _, group := range []map[string]Function{
		numberFunctions, mathFunctions, textFunctions, regexpFunctions, timeFunctions, arrayFunctions, jsonFunctions,
	} {
		maps.Copy(all, group)
	}
	return all
}()

// LookupFunction finds a scalar function by name.
func LookupFunction(name string) (Function, bool) {
	f, ok := functions[name]
	return f, ok
}

// Names lists the scalar functions, aggregates and window functions that portable SQL admits.
func Names() []string {
	names := slices.Concat(slices.Collect(maps.Keys(functions)), slices.Collect(maps.Keys(aggregates)),
		slices.Collect(maps.Keys(windowFunctions)), slices.Collect(maps.Keys(setFunctions)))
	slices.Sort(names)
	return names
}

// Has reports whether portable SQL admits a function.
func Has(name string) bool { return slices.Contains(Names(), name) }

const (
	volatile    = "its value changes between runs, so pass one as a parameter"
	onlyInFrom  = "put it in FROM"
	subscripted = "take one element of it, as in (regexp_match(x, 'a(b)'))[1]"
)

// alternatives has advice for common functions that are not supported.
var alternatives = map[string]string{
	"random": volatile, "gen_random_uuid": volatile, "timeofday": volatile, "nextval": volatile,
	"generate_series": onlyInFrom, "regexp_match": subscripted,
	"unaccent": "use translate", "group_concat": "use string_agg", "listagg": "use string_agg",
	"median":      "use percentile_cont(0.5) WITHIN GROUP (ORDER BY x)",
	"ifnull":      "use coalesce",
	"nvl":         "use coalesce",
	"if":          "use CASE",
	"year":        "use extract(year FROM x)",
	"month":       "use extract(month FROM x)",
	"date_format": "use to_char",
	"datediff":    "subtract the dates",
}

// Alternative says what to write in place of a function that is not supported. It is empty if there is no advice.
func Alternative(name string) string {
	if _, makesRows := setFunctions[name]; makesRows {
		return onlyInFrom
	}
	return alternatives[name]
}

// caseBlindOnCitext are the functions of which the citext extension has its own versions.
var caseBlindOnCitext = strings.Fields("strpos replace split_part translate regexp_replace regexp_match")

// Check refuses a call with the wrong number or kinds of arguments, and gives each untyped literal its kind.
func (s Signature) Check(b *expr.Builder, name string, args []expr.Expr) []expr.Expr {
	if least := len(s.params) - s.optional; len(args) < least || len(args) > len(s.params) && !s.variadic {
		b.RefuseAs(plan.UndefinedFunction, "%s takes %s, not %d", name, arity(least, len(s.params)), len(args))
	}
	if len(args) > 0 && args[0].Kind == expr.CitextKind && slices.Contains(caseBlindOnCitext, name) {
		b.Unsupported(name+" of citext", "cast it to text, or use lower")
	}
	for i := range args {
		args[i] = b.Expect(args[i], s.params[min(i, len(s.params)-1)], name)
	}
	return args
}

func arity(least, most int) string {
	if least != most {
		return fmt.Sprintf("%d to %d arguments", least, most)
	}
	return plan.Plural(most, "argument")
}
