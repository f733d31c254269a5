package verifier

import (
	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// requireWritable returns a *Wait from the time that a write of a contract's books fails until a probe works. No provider may be asked
// meanwhile, since its answer could not be recorded or paid for.
func (v *Verifier) requireWritable(c record.Contract) error {
	book := v.Book(c)
	if book.WriteFailure() == nil {
		return nil
	}
	task.Go(func() { book.Probe(v.lifetime, 0) })
	// The store's own error may name its address, which is not for the gateway's clients.
	return &Wait{Reason: reasons.StoreUnavailable, Message: "The store takes no writes, so no provider is asked. See the contract's status."}
}

// storeBefore returns the wait for the store if there is one, and otherwise err. An order that is held has a reason of its own.
func (v *Verifier) storeBefore(o Order, err error) error {
	if wait := v.requireWritable(o.Query.Contract); wait != nil && o.Terms != nil {
		return wait
	}
	return err
}
