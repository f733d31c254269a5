// Package scratch makes temporary files that nothing can leave behind.
//
// It imports nothing of Spotcheck.
package scratch

import (
	"errors"
	"os"
)

// File returns a file that has no name, so that it goes when it is closed, even by SIGKILL.
func File() (*os.File, error) {
	file, err := os.CreateTemp("", "spotcheck-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
