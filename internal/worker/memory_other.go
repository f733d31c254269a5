//go:build !linux

package worker

import "os"

// Other systems are for development. There a worker has only the limits of DuckDB and of Go's collector.

func executable() string {
	path, _ := os.Executable() // starting the worker then fails
	return path
}

func (p *process) memoryInUse() int64 { return 0 }

func confine(int64) error { return nil }
