package source

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/bmatcuk/doublestar/v4"
)

var (
	// ErrMissing reports that a source does not exist.
	ErrMissing = errors.New("no such file")
	// ErrDenied reports that a source refused the credentials. The source may still exist.
	ErrDenied = errors.New("access is denied")
	// ErrUnreachable reports a failure to list or read a source that may be temporary.
	ErrUnreachable = errors.New("the source cannot be reached")
)

// Folder is a place that holds files: a file system, or a bucket.
type Folder interface {
	// Match returns the entry whose name is exactly pattern. If there is none, it returns all entries that match pattern as a glob.
	// It fails if any part of the listing fails.
	Match(pattern string) ([]Entry, error)
	Open(name string) (io.ReadCloser, error)
}

// Entry is a file or a subfolder.
type Entry struct {
	Name     string
	Size     int64
	Modified time.Time
	IsFolder bool
	// Revision changes when the content does, even if Size and Modified do not, as when an archive is unpacked.
	Revision string
	// ID is a file's number on its disk.
	ID string
}

// FolderOf returns a file system as a Folder.
func FolderOf(fsys fs.FS) Folder { return fileSystem{fsys} }

// Files is FilesIn for a file system.
func Files(fsys fs.FS, pattern string) (inputs []Input, stamp string, err error) {
	return FilesIn(fileSystem{fsys}, pattern)
}

// FilesIn finds the files that a path or a glob names. The stamp changes whenever one of them does.
func FilesIn(folder Folder, pattern string) (inputs []Input, stamp string, err error) {
	pattern = path.Clean(pattern)
	if !fs.ValidPath(pattern) {
		return nil, "", &Error{File: pattern, Problem: "a path must be relative, and stay inside the namespace's folder"}
	}
	entries, err := folder.Match(pattern)
	if errors.Is(err, doublestar.ErrBadPattern) {
		return nil, "", &Error{File: pattern, Problem: err.Error()}
	} else if err != nil {
		return nil, "", err
	}
	slices.SortFunc(entries, func(a, b Entry) int { return slices.Compare(strings.Split(a.Name, "/"), strings.Split(b.Name, "/")) })
	digest := sha256.New()
	for _, e := range slices.CompactFunc(entries, func(a, b Entry) bool { return a.Name == b.Name }) {
		switch {
		case slices.Contains(strings.Split(e.Name, "/"), "_delta_log"):
			return nil, "", errTableFormat(e.Name, "a Delta")
		case isIgnored(e.Name, pattern), e.IsFolder && strings.Contains(pattern, "**"):
			continue
		case e.IsFolder:
			return nil, "", &Error{
				File: e.Name, Problem: "it is not a file: write a glob such as folder/*.csv, or folder/**/*.csv to take in subfolders",
			}
		}
		f := &file{folder: folder, path: e.Name, id: e.ID, modified: e.Modified}
		f.stamp = strings.TrimSpace(fmt.Sprintln(e.Size, e.Modified.UnixNano(), e.ID, e.Revision))
		fmt.Fprintln(digest, e.Name, f.stamp)
		inputs = append(inputs, f)
	}
	if len(inputs) == 0 {
		return nil, "", fmt.Errorf("%s: %w", pattern, ErrMissing)
	}
	if err := refuseTableFormats(folder, pattern, inputs); err != nil {
		return nil, "", err
	}
	return inputs, hex.EncodeToString(digest.Sum(nil)), nil
}

// ignoredNames matches hidden files, the lock file of an open workbook, and the marker files that Hadoop, Spark and similar tools
// leave in an export.
var ignoredNames = []string{
	".*", "~$*", "_SUCCESS", "_metadata", "_common_metadata", "_temporary", "_spark_metadata", "_started_*", "_committed_*", "*_$folder$",
}

// isIgnored reports whether a file, or a folder above it, is in ignoredNames and not named by the pattern itself.
func isIgnored(name, pattern string) bool {
	matches := func(pattern, name string) bool { return doublestar.MatchUnvalidated(pattern, name) }
	for part := range strings.SplitSeq(name, "/") {
		if !slices.ContainsFunc(ignoredNames, func(c string) bool { return matches(c, part) }) {
			continue
		}
		asksForIt := func(wanted string) bool { return wanted == part || wanted[0] == '.' && matches(wanted, part) }
		if !slices.ContainsFunc(strings.Split(pattern, "/"), asksForIt) {
			return true
		}
	}
	return false
}

type fileSystem struct{ fs.FS }

func (f fileSystem) Open(name string) (io.ReadCloser, error) { return f.FS.Open(name) }

func (f fileSystem) Match(pattern string) (entries []Entry, err error) {
	names := []string{pattern}
	if _, err := fs.Stat(f.FS, pattern); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENAMETOOLONG) {
		if names, err = doublestar.Glob(f.FS, pattern, doublestar.WithFailOnIOErrors()); err != nil {
			return nil, asFileError(err)
		}
	}
	for _, name := range names {
		info, err := fs.Stat(f.FS, name)
		if err != nil && isIgnored(name, pattern) {
			continue
		} else if err != nil {
			return nil, asFileError(err)
		}
		entry := Entry{Name: name, Size: info.Size(), Modified: info.ModTime(), IsFolder: !info.Mode().IsRegular()}
		if stat, ok := info.Sys().(*syscall.Stat_t); ok {
			entry.ID, entry.Revision = strconv.FormatUint(stat.Ino, 10), strconv.FormatInt(changeTime(stat), 10)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func asFileError(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return &Error{File: failure.Path, Problem: failure.Err.Error()}
	}
	return err
}
