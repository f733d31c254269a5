package builtins_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// built returns what build makes, as PostgreSQL is sent it, with its kind and bounds. If it is refused, it returns the reason.
// build is given an integer n from -5 to 100, and a text s of at most 10 characters.
func built(build func(b *expr.Builder, n, s expr.Expr) expr.Expr) (got string) {
	b := expr.NewBuilder("", plan.Catalog{Signed: true, Dialects: []dialect.Name{dialect.PostgreSQL}}, &expr.Mode{})
	column := func(name string, t expr.Type) expr.Expr {
		return expr.Expr{Type: t, Node: tree.New(tree.Qualified, t.TreeType(), tree.Bare("t"), tree.Bare(name))}
	}
	var e expr.Expr
	err := expr.Catch(func() { e = build(b, column("n", expr.Integer(-5, 100)), column("s", expr.Text(10))) })
	if err == nil {
		got, err = dialect.PostgreSQL.Render(e.Node)
	}
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%s: %s from %g to %g", strings.ReplaceAll(got, ` COLLATE "C"`, ""), e.Kind, e.Lo, e.Hi)
}

// arguments reads a test's arguments: n, s, a whole number, or else an untyped literal.
func arguments(b *expr.Builder, n, s expr.Expr, written string) (args []expr.Expr) {
	for word := range strings.FieldsSeq(written) {
		arg, isColumn := map[string]expr.Expr{"n": n, "s": s}[word]
		if number, err := strconv.ParseInt(word, 10, 64); err == nil {
			arg = b.Int(number)
		} else if !isColumn {
			arg = expr.Quoted(value.String(word))
		}
		args = append(args, arg)
	}
	return args
}

func TestFunctions(t *testing.T) {
	for _, c := range []struct{ name, args, want string }{
		{"upper", "s", "upper(t.s): text from 0 to 10"},
		{"length", "s", "length(t.s): integer from 0 to 10"},
		{"abs", "n", "abs(CAST(t.n AS BIGINT)): integer from 0 to 100"},
		{"repeat", "s 3", "repeat(t.s, CAST(3 AS INTEGER)): text from 0 to 30"},
		{"upper", "n", "upper needs text, not integer"},
		{"upper", "s s", "upper takes 1 argument, not 2"},
		{"substr", "s", "substr takes 2 to 3 arguments, not 1"},
		{"concat_ws", "s s n n", ": text from 0 to"},
		{"split_part", "s s 1", "the delimiter must be a constant string"},
		{"regexp_substr", "s a|ab", "in more than one way"},
	} {
		f, _ := builtins.LookupFunction(c.name)
		got := built(func(b *expr.Builder, n, s expr.Expr) expr.Expr {
			return f.Build(b, f.Check(b, c.name, arguments(b, n, s, c.args)))
		})
		if !strings.Contains(got, c.want) {
			t.Errorf("%s of %s: got %q, want %q", c.name, c.args, got, c.want)
		}
	}
}

func TestOperators(t *testing.T) {
	for _, c := range []struct{ op, args, want string }{
		{"*", "n 2", "(CAST(t.n AS BIGINT) * 2): integer from -10 to 200"},
		{"||", "s ab", "(t.s || ('ab')): text from 0 to 12"},
		{"~~", `s a\_!%`, "(t.s LIKE ('a!_!!%') ESCAPE '!'): boolean"},
		{"~~", `s a\`, "must not end with escape character"},
		{"+", "n s", "+ cannot mix integer with text"},
		{"<->", "n 1", "the operator <-> is not supported"},
	} {
		got := built(func(b *expr.Builder, n, s expr.Expr) expr.Expr {
			args := arguments(b, n, s, c.args)
			return builtins.Infix(b, c.op, args[0], args[1])
		})
		if !strings.Contains(got, c.want) {
			t.Errorf("%s of %s: got %q, want %q", c.op, c.args, got, c.want)
		}
	}
}

func TestEveryFunctionIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/sql.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range builtins.Names() {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/sql.md does not mention %s", name)
		}
	}
}
