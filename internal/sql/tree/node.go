// Package tree is a query as the compiler hands it to the dialects: typed, with every name resolved, and in no engine's SQL.
//
// It may import only sql/value.
package tree

import (
	"hash/maphash"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Type is what a dialect needs to know of an expression's values. It is zero for a node that is not a value, such as a clause.
type Type struct {
	Kind  value.Kind
	Scale int
	// Wide marks an integer that may pass 64 bits.
	Wide bool
}

// Node is an operation and its arguments. Nodes never change, so one may be an argument of many.
// An argument is nil where an optional clause is left out.
type Node struct {
	Op   Op
	Type Type
	Args []*Node
	// Value is set for a Literal, an Identifier, a Word and a Pattern.
	Value value.Value

	// hash covers the whole subtree. aliasHash is the same, except that an alias counts as its original: see AsAliasOf.
	hash, aliasHash uint64
	contents        Contents
}

// New returns an operation on arguments.
func New(op Op, t Type, args ...*Node) *Node { return hashed(&Node{Op: op, Type: t, Args: args}) }

// Part is New for a node that is not a value.
func Part(op Op, args ...*Node) *Node { return New(op, Type{}, args...) }

// Clause is Part, or nil if there is nothing to put in it.
func Clause(op Op, args ...*Node) *Node {
	if len(args) == 0 || args[0] == nil {
		return nil
	}
	return Part(op, args...)
}

// Constant returns a Literal. v must be canonical for t.
func Constant(t Type, v value.Value) *Node { return hashed(&Node{Op: Literal, Type: t, Value: v}) }

// Name returns an Identifier.
func Name(name string) *Node { return hashed(&Node{Op: Identifier, Value: value.String(name)}) }

// Bare returns a Word. It is written as it is, so it must never come from a user.
func Bare(word string) *Node { return hashed(&Node{Op: Word, Value: value.String(word)}) }

// Regexp returns a Pattern. text is in the syntax that sql/pattern writes.
func Regexp(text string) *Node { return hashed(&Node{Op: Pattern, Value: value.String(text)}) }

// Number returns a Word that is a whole number.
func Number(n int) *Node { return Bare(strconv.Itoa(n)) }

// Numbered returns a Word that is a made-up name, such as t1.
func Numbered(prefix string, n int) *Node { return Bare(prefix + strconv.Itoa(n)) }

var seed = maphash.MakeSeed()

func hashed(n *Node) *Node {
	type own struct {
		op    Op
		t     Type
		value value.Value
	}
	t := n.Type
	if t.Kind.IsInteger() { // engines compute every width as a bigint
		t.Kind = value.Bigint
	}
	n.hash = maphash.Comparable(seed, own{n.Op, t, n.Value})
	n.aliasHash = n.hash
	for _, arg := range n.Args {
		if arg != nil {
			n.hash = maphash.Comparable(seed, [2]uint64{n.hash, arg.hash})
			n.aliasHash = maphash.Comparable(seed, [2]uint64{n.aliasHash, arg.aliasHash})
		}
	}
	n.contents = contentsOf(n)
	return n
}

// Equal reports whether two trees are the same.
func (n *Node) Equal(other *Node) bool { return n.hash == other.hash }

// Equivalent is Equal, except that an alias counts as its original. It matches an expression to a GROUP BY key.
func (n *Node) Equivalent(other *Node) bool { return n.aliasHash == other.aliasHash }

// AsAliasOf returns a copy of n that is Equivalent to original.
func (n *Node) AsAliasOf(original *Node) *Node {
	alias := *n
	alias.aliasHash = original.aliasHash
	return &alias
}
