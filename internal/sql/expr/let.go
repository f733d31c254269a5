package expr

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// LetAll builds an expression that uses its arguments many times. An engine that can name a value computes each of them once.
// body must read the row only through the variables that it is given.
func (b *Builder) LetAll(args []Expr, body func([]Expr) Expr) Expr {
	isNamed := func(e Expr) bool { return e.Constant != nil || e.Node.Op == tree.Variable }
	if !slices.ContainsFunc(args, func(e Expr) bool { return !isNamed(e) && e.Node.Op != tree.Qualified }) {
		return body(args)
	}
	// The alias is numbered by depth. An expression then gives the same tree wherever it is written, and matches its GROUP BY key.
	b.lets++
	defer func() { b.lets-- }()
	alias, variables := Part(tree.Numbered("l", b.lets)), slices.Clone(args)
	var bindings []Expr
	for i, arg := range args {
		if name := Part(tree.Numbered("v", i+1)); !isNamed(arg) {
			bindings = append(bindings, b.Make(Type{}, tree.Binding, arg, name))
			variables[i] = b.Make(arg.Type, tree.Variable, alias, name, arg)
			variables[i].FixedScale = arg.FixedScale
		}
	}
	result := body(variables)
	e := b.Make(result.Type, tree.Let, alias, b.List(tree.List, bindings), result)
	e.FixedScale = result.FixedScale
	return e
}

// Let is LetAll for one value.
func (b *Builder) Let(x Expr, body func(x Expr) Expr) Expr {
	return b.LetAll([]Expr{x}, func(v []Expr) Expr { return body(v[0]) })
}

// LetPair is LetAll for two values.
func (b *Builder) LetPair(x, y Expr, body func(x, y Expr) Expr) Expr {
	return b.LetAll([]Expr{x, y}, func(v []Expr) Expr { return body(v[0], v[1]) })
}
