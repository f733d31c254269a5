package dialect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A template is SQL with these placeholders. Users' text is never part of one: it is written only by literal and identifier.
//
//	$1 to $9  an argument, or nothing if the node has no such argument
//	${, }     every argument, with that text between them
//	$W        OVER and its window, if the node has one
//	$T        the node's type
//	$C        the collation
//	$$        a dollar sign

// maxBytes limits a statement's size. Templates that repeat an argument can make it grow exponentially.
const maxBytes = 2 << 20

// Render writes a tree. It fails, naming the cause, if the engine lacks an operation or the statement passes a limit.
func (n Name) Render(root *tree.Node) (string, error) {
	return (&writer{dialect: dialects[n]}).statement(root)
}

// RenderTotal is Render for the rendering that raises no error: see tree.Guard.
func (n Name) RenderTotal(root *tree.Node) (string, error) {
	return (&writer{dialect: dialects[n], isTotal: true, unguarded: true}).statement(root)
}

func (w *writer) statement(root *tree.Node) (string, error) {
	if err := w.write(root); err != nil {
		return "", err
	}
	if w.admit != nil {
		if err := w.admit(root); err != nil {
			return "", err
		}
	}
	if w.Subqueries > 0 && w.subqueries > w.Subqueries {
		return "", fmt.Errorf("the query is too complex: it expands to %d subqueries, and the limit is %d; "+
			"use joins, or compute a subquery once as a column of a WITH query", w.subqueries, w.Subqueries)
	}
	return w.out.String(), nil
}

type writer struct {
	*dialect
	out        strings.Builder
	subqueries int
	// isTotal holds for the whole statement, and unguarded for the part that is being written.
	isTotal, unguarded bool
}

func (w *writer) write(n *tree.Node) error {
	switch {
	case n == nil:
	case n.Op == tree.Literal:
		w.out.WriteString(w.literal(n))
	case n.Op == tree.Identifier:
		w.out.WriteString(w.identifier(n.Value.Text))
	case n.Op == tree.Word:
		w.out.WriteString(n.Value.Text)
	case n.Op == tree.Pattern:
		w.out.WriteString(w.literal(w.patternText(n)))
	case w.unguarded && !w.isTotal && n.IsComputedApart(): // it must read the same everywhere, or it would not match its GROUP BY
		return w.writeAs(false, n)
	case n.Op == tree.Total, n.Op == tree.Guard && w.unguarded:
		return w.writeAs(w.unguarded || n.Op == tree.Total, n.Args[0])
	default:
		return w.fill(n)
	}
	if w.out.Len() > maxBytes {
		return fmt.Errorf("the query is too complex: written for %s it passes 2 MiB; compute parts of it in a WITH query", w.Engine)
	}
	return nil
}

func (w *writer) writeAs(unguarded bool, n *tree.Node) error {
	outer := w.unguarded
	w.unguarded = unguarded
	defer func() { w.unguarded = outer }()
	return w.write(n)
}

func (d *dialect) patternText(n *tree.Node) *tree.Node {
	text := n.Value.Text
	if d.pattern != nil {
		text = d.pattern(text)
	}
	return tree.Constant(tree.Type{Kind: value.Text}, value.String(text))
}

// template returns "" for an operation that the engine lacks.
func (d *dialect) template(n *tree.Node) string {
	if slices.Contains(d.lacks, n.Op) {
		return ""
	}
	if rule, ok := d.rules[n.Op]; ok {
		return rule(n)
	}
	if template, ok := d.templates[n.Op]; ok {
		return template
	}
	return standard[n.Op]
}

func (w *writer) fill(n *tree.Node) (err error) {
	rest := w.template(n)
	if rest == "" {
		return fmt.Errorf("%s is not supported on %s", n.Op, w.Engine)
	}
	if n.Op == tree.Subquery {
		w.subqueries++
	}
	for err == nil {
		before, placeholder, found := strings.Cut(rest, "$")
		w.out.WriteString(before)
		if !found {
			break
		}
		rest = placeholder[1:]
		switch placeholder[0] {
		case 'T':
			w.out.WriteString(w.typeName(n.Type))
		case '$':
			w.out.WriteByte('$')
		case 'C':
			w.out.WriteString(w.collation)
		case 'W':
			if n.IsWindowFunction() {
				err = w.write(n.Args[len(n.Args)-1])
			}
		case '{':
			var separator string
			separator, rest, _ = strings.Cut(rest, "}")
			err = w.join(n.Args, separator)
		default:
			if at := int(placeholder[0] - '1'); at < len(n.Args) {
				err = w.write(n.Args[at])
			}
		}
	}
	return err
}

func (w *writer) join(args []*tree.Node, separator string) error {
	for i, arg := range args {
		if i > 0 {
			w.out.WriteString(separator)
		}
		if err := w.write(arg); err != nil {
			return err
		}
	}
	return nil
}
