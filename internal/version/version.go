// Package version says which build this is.
//
// It imports nothing of Spotcheck, and any package may import it.
package version

import "runtime/debug"

// release is set by the linker in `make dist`.
var release string

// String is the release, or else the module's version as Go recorded it.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		return info.Main.Version
	}
	return release
}
