package plan

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Refusal is the error for a query that Spotcheck will not run. It says why, and where in the text.
type Refusal struct {
	Reason string
	// Line and Column count from 1, in characters. They are 0 if the fault has no position.
	Line, Column int
	// Code is the SQLSTATE that PostgreSQL gives for such a fault. If it is empty, the query asks for something that is not supported.
	Code Code
	// Engine names the engine that cannot run the query, if that is the cause.
	Engine string

	// OutOfDigits says that exact arithmetic needed more digits than an engine has. The compiler then tries another way.
	OutOfDigits bool
}

// Code is a SQLSTATE.
type Code string

// The codes of refusals and of faults. OtherFault is for a query that PostgreSQL would not take either.
const (
	OtherFault              Code = "42000"
	SyntaxError             Code = "42601"
	UndefinedTable          Code = "42P01"
	UndefinedColumn         Code = "42703"
	UndefinedFunction       Code = "42883"
	UndefinedParameter      Code = "42P02"
	AmbiguousColumn         Code = "42702"
	GroupingError           Code = "42803"
	TypeMismatch            Code = "42804"
	DivisionByZero          Code = "22012"
	OutOfRange              Code = "22003"
	InvalidText             Code = "22P02"
	InvalidTime             Code = "22007"
	ReadOnly                Code = "25006"
	LimitExceeded           Code = "54000"
	NotSupported            Code = "0A000"
	TooManyRows             Code = "21000"
	TimeOutOfRange          Code = "22008"
	InvalidSubstring        Code = "22011"
	InvalidLogarithm        Code = "2201E"
	InvalidPower            Code = "2201F"
	InvalidBuckets          Code = "2201G"
	InvalidParameter        Code = "22023"
	InvalidEscape           Code = "22025"
	NullNotAllowed          Code = "22004"
	UndefinedObject         Code = "42704"
	CollationMismatch       Code = "42P21"
	UntranslatableCharacter Code = "22P05"
	IndeterminateCollation  Code = "42P22"
)

func (r *Refusal) Error() string {
	if r.Line == 0 {
		return r.Reason
	}
	return fmt.Sprintf("line %d, column %d: %s", r.Line, r.Column, r.Reason)
}

// NoOffset is the offset that the parser gives a node with no position.
const NoOffset = -1

// RefusalAt returns a refusal that points at a byte offset in the query. An offset outside the query gives no position.
func RefusalAt(query string, offset int, code Code, reason string) *Refusal {
	if offset < 0 || offset > len(query) {
		return &Refusal{Code: code, Reason: reason}
	}
	before := query[:offset]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return &Refusal{Code: code, Reason: reason, Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(line) + 1}
}

// Plural writes a count and its noun for the reason of a refusal: "1 column", "2 columns".
func Plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
