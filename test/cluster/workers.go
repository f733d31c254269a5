package cluster

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Workers returns the process ids of the manager's workers of a kind, or of any kind if that is empty. It needs Linux.
func (m *Manager) Workers(kind string) []int { return workersOf(m.Pid(), kind) }

func workersOf(parent int, kind string) (pids []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", parent))
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			if command, _ := os.ReadFile("/proc/" + child + "/cmdline"); strings.Contains(string(command), "\x00worker\x00"+kind) {
				pid, _ := strconv.Atoi(child)
				pids = append(pids, pid)
			}
		}
	}
	return pids
}

// Usage is what a manager and its workers take, in MiB.
type Usage struct{ Memory, Disk int64 }

// Usage adds up their resident memory, in which the program counts once for each, and the files in the temporary folder.
func (m *Manager) Usage() Usage {
	var bytes int64
	_ = filepath.Walk(filepath.Dir(m.Log), func(path string, info fs.FileInfo, err error) error {
		if err == nil && path != m.Log && !info.IsDir() {
			bytes += info.Size()
		}
		return nil
	})
	return Usage{memoryOf(m.Pid()), bytes >> 20}
}

func memoryOf(parent int) int64 {
	var pages int64
	for _, pid := range append(workersOf(parent, ""), parent) {
		var size, resident int64
		statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
		_, _ = fmt.Sscan(string(statm), &size, &resident)
		pages += resident
	}
	return pages * int64(os.Getpagesize()) >> 20
}

// PeakMemory runs a command, and returns the most MiB that it and its workers take.
func PeakMemory(cmd *exec.Cmd) (int64, error) {
	err := cmd.Start()
	if err != nil {
		return 0, err
	}
	peak := peakDuring(func() Usage { return Usage{Memory: memoryOf(cmd.Process.Pid)} }, func() { err = cmd.Wait() })
	return peak.Memory, err
}

// PeakDuring returns the most that they take while work runs.
func (m *Manager) PeakDuring(work func()) Usage { return peakDuring(m.Usage, work) }

func peakDuring(usage func() Usage, work func()) Usage {
	done, found := make(chan struct{}), make(chan Usage, 1)
	go func() {
		for peak := (Usage{}); ; {
			now := usage()
			peak = Usage{max(peak.Memory, now.Memory), max(peak.Disk, now.Disk)}
			select {
			case <-done:
				found <- peak
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	func() {
		defer close(done)
		work()
	}()
	return <-found
}
