package task

import "errors"

var errNotWanted = errors.New("the consumer has stopped")

// Relay runs produce beside consume, with the outcome of running them in turn.
//
// produce fills the batch and calls pass, which swaps in a new one, or one that consume has seen and
// must have emptied. The last batch is passed for it, even if it fails, so that the earliest error
// is the one returned. Relay returns once both have stopped.
func Relay[B any](produce func(batch *B, pass func() error) error, consume func(*B) error) error {
	const batches = 3
	full, empty, produced := make(chan B, batches), make(chan B, batches), make(chan error, 1)
	for range batches - 1 {
		empty <- *new(B)
	}
	go func() {
		defer close(full)
		var batch B
		wanted := true
		produced <- Safely(func() error {
			return produce(&batch, func() error {
				if wanted {
					full <- batch
					batch, wanted = <-empty
				}
				if !wanted {
					return errNotWanted
				}
				return nil
			})
		})
		if wanted {
			full <- batch
		}
	}()
	err := Safely(func() error {
		for batch := range full {
			if err := consume(&batch); err != nil {
				return err
			}
			empty <- batch
		}
		return nil
	})
	close(empty)
	produceErr := <-produced
	if err == nil {
		return produceErr
	}
	return err
}
