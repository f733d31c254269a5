package source

import (
	"path"
	"slices"
	"strings"
)

func errTableFormat(file, format string) error {
	return &Error{File: file, Problem: "it is part of " + format + " table, whose files also hold deleted rows: export the table first"}
}

// refuseTableFormats fails if a glob has matched the Parquet files of a table whose log says which of their rows count.
func refuseTableFormats(folder Folder, pattern string, inputs []Input) error {
	const mostFolders = 16 // each costs a bucket a few requests
	has := func(pattern string) bool {
		found, _ := folder.Match(pattern) // the credentials need not allow it
		return len(found) > 0
	}
	var seen []string
	for _, input := range inputs {
		name := input.name()
		for dir := name; dir != "." && name != pattern && strings.HasSuffix(name, ".parquet") && len(seen) < mostFolders; {
			if dir = path.Dir(dir); strings.Contains(path.Base(dir), "=") || slices.Contains(seen, dir) {
				continue
			}
			switch seen = append(seen, dir); {
			case has(path.Join(dir, "_delta_log")):
				return errTableFormat(name, "a Delta")
			case has(path.Join(dir, ".hoodie")):
				return errTableFormat(name, "a Hudi")
			case path.Base(dir) == "data" && has(path.Join(dir, "../metadata/*.metadata.json")):
				return errTableFormat(name, "an Iceberg")
			}
		}
	}
	return nil
}
