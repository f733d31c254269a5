package compiler

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Refusal says why a query cannot be judged fairly, and where.
type Refusal struct {
	Reason string
	// Line and Column count from 1, in characters. They are 0 when no one place is to blame.
	Line, Column int
	// Code is the SQLSTATE that PostgreSQL gives for such a fault. If it is empty, the query asks for something that is not supported.
	Code Code
	// Engine is set if it is that engine which lacks something.
	Engine string

	// outOfDigits marks a refusal that floats would avoid.
	outOfDigits bool
}

// Code is a SQLSTATE.
type Code string

// The codes of refusals. OtherFault is for a query that PostgreSQL would not take either.
const (
	OtherFault         Code = "42000"
	SyntaxError        Code = "42601"
	UndefinedTable     Code = "42P01"
	UndefinedColumn    Code = "42703"
	UndefinedFunction  Code = "42883"
	UndefinedParameter Code = "42P02"
	AmbiguousColumn    Code = "42702"
	GroupingError      Code = "42803"
	TypeMismatch       Code = "42804"
	DivisionByZero     Code = "22012"
	OutOfRange         Code = "22003"
	InvalidText        Code = "22P02"
	InvalidTime        Code = "22007"
	ReadOnly           Code = "25006"
)

func (r *Refusal) Error() string {
	if r.Line == 0 {
		return r.Reason
	}
	return fmt.Sprintf("line %d, column %d: %s", r.Line, r.Column, r.Reason)
}

// nowhere is the offset that the parser gives a node with no position.
const nowhere = -1

func refusalAt(query string, offset int, reason string) *Refusal {
	if offset < 0 || offset > len(query) {
		return &Refusal{Reason: reason}
	}
	before := query[:offset]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return &Refusal{Reason: reason, Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(line) + 1}
}

// bailout unwinds the binder to Compile, as in go/parser, so that typing rules read as rules.
type bailout struct{ err error }

// caught runs part of the binder, and returns the error with which it bails out.
func caught(bind func()) (err error) {
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case bailout:
			err = thrown.err
		default:
			panic(thrown)
		}
	}()
	bind()
	return nil
}

// refuse ends compilation, blaming the node being bound.
func (b *binder) refuse(format string, args ...any) {
	b.refuseAs(OtherFault, format, args...)
}

func (b *binder) refuseAs(code Code, format string, args ...any) {
	panic(bailout{refusalAt(b.query, b.at, fmt.Sprintf(format, args...)).as(code)})
}

func (r *Refusal) as(code Code) *Refusal {
	r.Code = code
	return r
}

// refuseFor is refuse, where one engine is the cause.
func (b *binder) refuseFor(engine, format string, args ...any) {
	refusal := refusalAt(b.query, b.at, fmt.Sprintf(format, args...))
	refusal.Engine = engine
	panic(bailout{refusal})
}

// unsupported refuses a construct by name. alternative may be empty.
func (b *binder) unsupported(construct, alternative string) {
	if alternative != "" {
		alternative = ": " + alternative
	}
	b.refuseAs("", "%s is not supported%s", construct, alternative)
}

// blame moves the position of refusals until the returned function is called.
// Do not defer that call: a bailout needs the position as it stood.
func (b *binder) blame(offset int32) (restore func()) {
	outer := b.at
	if offset >= 0 {
		b.at = int(offset)
	}
	return func() { b.at = outer }
}
