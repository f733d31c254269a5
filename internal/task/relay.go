package task

import "errors"

var errNotWanted = errors.New("the consumer has stopped")

// Relay runs produce and consume concurrently, with the same outcome as running them in turn.
//
// produce fills the batch and calls pass, which hands it to consume and replaces it with an empty one. consume must empty each batch,
// since batches are reused. The last batch is consumed even if produce fails, so the error returned is the earliest. Relay returns
// once both have stopped.
func Relay[B any](produce func(batch *B, pass func() error) error, consume func(*B) error) error {
	const batches = 3
	full, empty, produced := make(chan B, batches), make(chan B, batches), make(chan error, 1)
	for range batches - 1 {
		empty <- *new(B)
	}
	Go(func() {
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
	})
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
