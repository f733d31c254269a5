package expr

import (
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

// bailout unwinds the binder to Compile, as in go/parser, so that typing rules read as rules.
type bailout struct{ err error }

// Catch runs part of the binder, and returns the error with which it bails out.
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

// Refuse ends compilation, blaming the node being bound.
func (b *Builder) Refuse(format string, args ...any) {
	b.RefuseAs(plan.OtherFault, format, args...)
}

func (b *Builder) RefuseAs(code plan.Code, format string, args ...any) {
	Abort(b.refusal(code, format, args...))
}

// RefuseFor is refuse, where one engine is the cause.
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

// Locate moves the position of refusals until the returned function is called.
// Do not defer that call: a bailout needs the position as it stood.
func (b *Builder) Locate(offset int32) (restore func()) {
	outer := b.Offset
	if offset >= 0 {
		b.Offset = int(offset)
	}
	return func() { b.Offset = outer }
}
