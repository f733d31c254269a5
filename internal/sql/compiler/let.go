package compiler

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// letAll builds an expression that uses its arguments many times, so that an engine which can name a value computes each once.
// The body must read no row but through them.
func (b *binder) letAll(args []expr, body func([]expr) expr) expr {
	isNamed := func(e expr) bool { return e.constant != nil || e.node.Op == tree.Variable }
	if !slices.ContainsFunc(args, func(e expr) bool { return !isNamed(e) && e.node.Op != tree.Qualified }) {
		return body(args)
	}
	// The alias goes by depth, so that an expression is the same tree wherever it is written, and matches its GROUP BY key.
	b.lets++
	defer func() { b.lets-- }()
	alias, variables := part(numbered("l", b.lets)), slices.Clone(args)
	var bindings []expr
	for i, arg := range args {
		if name := part(numbered("v", i+1)); !isNamed(arg) {
			bindings = append(bindings, b.make(typ{}, tree.Binding, arg, name))
			variables[i] = b.make(arg.typ, tree.Variable, alias, name, arg)
			variables[i].stated = arg.stated
		}
	}
	result := body(variables)
	e := b.make(result.typ, tree.Let, alias, b.list(tree.List, bindings), result)
	e.stated = result.stated
	return e
}

func (b *binder) let(x expr, body func(x expr) expr) expr {
	return b.letAll([]expr{x}, func(v []expr) expr { return body(v[0]) })
}

func (b *binder) letBoth(x, y expr, body func(x, y expr) expr) expr {
	return b.letAll([]expr{x, y}, func(v []expr) expr { return body(v[0], v[1]) })
}
