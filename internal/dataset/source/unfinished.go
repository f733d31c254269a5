package source

import (
	"errors"
	"io"
	"slices"
	"time"
)

// A file that ends in the middle of a line may be half written, or may just have been saved so. Only time can tell.

// ErrUnfinished reports a file that cannot be read until its last line has ended.
var ErrUnfinished = errors.New("its last line has no end yet, and may still be being written")

// How long a file must rest before a last line with no end is taken as whole. A file that was read before, and has been written to
// since, is more likely to be written to again.
const (
	newFileRest   = time.Second
	knownFileRest = time.Minute
)

// FileIDs returns what tells each file on a disk from one that replaces it.
func FileIDs(inputs []Input) (ids []string) {
	for _, input := range inputs {
		if f, ok := input.(*file); ok && f.id != "" {
			ids = append(ids, f.id)
		}
	}
	return ids
}

// MarkUnfinished finds the files whose last lines may be half written, and reports whether there are any. Reading one then leaves that line
// out if the rest can be read on its own, and otherwise fails with ErrUnfinished. isKnown says whether a file's id has been read before.
func MarkUnfinished(inputs []Input, isKnown func(id string) bool) (found bool) {
	for _, input := range inputs {
		f, ok := input.(*file)
		if !ok || f.id == "" {
			continue
		}
		rest := newFileRest
		if isKnown(f.id) {
			rest = knownFileRest
		}
		if age := time.Since(f.modified); age.Abs() < rest && f.endsWithinLine() {
			f.isUnfinished, f.stamp, found = true, f.stamp+" unfinished", true
		}
	}
	return found
}

func (f *file) endsWithinLine() bool {
	opened, err := f.folder.Open(f.path)
	if err != nil {
		return false // reading it will say why
	}
	defer opened.Close()
	seeker, ok := opened.(io.ReadSeeker)
	first, last := make([]byte, 4), make([]byte, 2)
	if !ok {
		return false
	}
	_, errFirst := io.ReadFull(seeker, first)
	_, errSeek := seeker.Seek(-int64(len(last)), io.SeekEnd)
	_, errLast := io.ReadFull(seeker, last)
	isPacked := string(first) == "PAR1" || string(first) == "PK\x03\x04" || string(first[:2]) == "\x1f\x8b"
	endsLine := slices.Contains([]byte("\n\r\x1a"), last[1]) || string(last) == "\n\x00"
	return errors.Join(errFirst, errSeek, errLast) == nil && !isPacked && !endsLine
}
