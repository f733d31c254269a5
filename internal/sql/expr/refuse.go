package expr

import (
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

// bailout is the panic that ends a pass, as in go/parser. It spares every typing rule from returning an error.
type bailout struct{ err error }

// Catch runs a function that uses a Builder, and returns the refusal or other error that ended it, if any.
func Catch(bind func()) (err error) {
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

// Abort ends compilation with an error, which Catch returns.
func Abort(err error) { panic(bailout{err}) }

func (b *Builder) refusal(code plan.Code, format string, args ...any) *plan.Refusal {
	return plan.RefusalAt(b.query, b.Offset, code, fmt.Sprintf(format, args...))
}

// Refuse ends compilation with a refusal at Offset, for a query that PostgreSQL would not take either.
func (b *Builder) Refuse(format string, args ...any) {
	b.RefuseAs(plan.OtherFault, format, args...)
}

// RefuseAs is Refuse with a particular SQLSTATE.
func (b *Builder) RefuseAs(code plan.Code, format string, args ...any) {
	Abort(b.refusal(code, format, args...))
}

// RefuseFor refuses a query because one engine cannot run it.
func (b *Builder) RefuseFor(engine, format string, args ...any) {
	refusal := b.refusal("", format, args...)
	refusal.Engine = engine
	Abort(refusal)
}

// Unsupported refuses a construct by name. alternative may be empty.
func (b *Builder) Unsupported(construct, alternative string) {
	if alternative != "" {
		alternative = ": " + alternative
	}
	b.RefuseAs("", "%s is not supported%s", construct, alternative)
}

// Locate makes refusals point at an offset until restore is called. A negative offset is ignored.
// Do not defer restore: the position must stay as it is when a refusal unwinds the stack.
func (b *Builder) Locate(offset int32) (restore func()) {
	outer := b.Offset
	if offset >= 0 {
		b.Offset = int(offset)
	}
	return func() { b.Offset = outer }
}
