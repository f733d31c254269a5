package servers

import (
	"fmt"
	"slices"
)

// Scope is a T for servers that outlive one test, as those of TestMain do. It is not safe for concurrent use.
type Scope struct{ cleanups []func() }

// Helper implements T.
func (*Scope) Helper() {}

// Cleanup registers a function for Close to call.
func (s *Scope) Cleanup(f func()) { s.cleanups = append(s.cleanups, f) }

// Fatalf panics, since there is no test to fail.
func (*Scope) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }

// Close calls the registered functions, the last first.
func (s *Scope) Close() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}
