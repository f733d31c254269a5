package worker

import (
	"fmt"
	"os"
	"strconv"
	"syscall"
)

// executable is the running program, even if its file has since been replaced.
func executable() string { return "/proc/self/exe" }

// memoryOf returns the bytes that a process has in memory for itself alone, and the bytes that it has mapped for writing.
func memoryOf(pid int) (own, mapped int64) {
	var size, resident, shared, text, libraries, data int64
	statm, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/statm") // a process that has ended has none
	_, _ = fmt.Sscan(string(statm), &size, &resident, &shared, &text, &libraries, &data)
	page := int64(os.Getpagesize())
	return (resident - shared) * page, data * page
}

func (p *process) memoryInUse() int64 {
	own, _ := memoryOf(p.pid)
	return own
}

// confine backs up the parent's watch with a limit that the kernel keeps. That limit counts memory which is mapped but never used,
// such as threads' stacks, so it must be looser.
func confine(memory int64) error {
	const forStacks = 512 << 20
	_, mapped := memoryOf(os.Getpid())
	_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0) // if the pod runs short, the kernel should pick a worker
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_DATA, &limit); err != nil {
		return err
	}
	limit.Cur = min(limit.Cur, uint64(mapped+2*memory+forStacks)) //nolint:gosec // it is positive
	if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &limit); err != nil {
		return err
	}
	return syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{})
}
