package source

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// ColumnNames trims the fields' names, and makes up names for those that are empty or repeated. It keeps their case.
func ColumnNames(fields []value.Column) []string {
	names := make([]string, len(fields))
	spelt, taken := make(map[string]bool, len(fields)), make(map[string]bool, len(fields))
	for i, field := range fields {
		if name := strings.TrimSpace(field.Name); name != "" && !spelt[name] {
			names[i], spelt[name], taken[strings.ToLower(name)] = name, true, true
		}
	}
	for i, field := range fields {
		stem := strings.ToLower(strings.TrimSpace(field.Name))
		if stem == "" {
			stem = "column" + strconv.Itoa(i+1)
		}
		for n, name := 2, stem; names[i] == ""; n, name = n+1, stem+"_"+strconv.Itoa(n) {
			if !taken[name] {
				names[i], taken[name] = name, true
			}
		}
	}
	return names
}

// optionFor returns the entry of an option that refers to a column. An exact match wins. Otherwise an entry matches
// if it differs only in case, and is not the exact name of another column in all.
func optionFor(name string, entries, all []string) (entry string, ok bool) {
	if slices.Contains(entries, name) {
		return name, true
	}
	at := slices.IndexFunc(entries, func(entry string) bool { return strings.EqualFold(entry, name) && !slices.Contains(all, entry) })
	if at < 0 {
		return "", false
	}
	return entries[at], true
}

// Excluded reports for each field whether the options leave it out, so that a source need not read it.
func (o Options) Excluded(fields []value.Column) []bool {
	names, excluded := ColumnNames(fields), make([]bool, len(fields))
	for i, name := range names {
		_, isExcluded := optionFor(name, o.Exclude, names)
		_, isIncluded := optionFor(name, o.Include, names)
		excluded[i] = isExcluded || o.Include != nil && !isIncluded
	}
	return excluded
}

// LeavesOut reports whether the options may leave out a column.
func (o Options) LeavesOut() bool { return len(o.Exclude) > 0 || o.Include != nil }

// Mentions reports whether an option names one of the source's columns, which are all.
func (o Options) Mentions(name string, all []string) bool {
	entries := slices.Concat(o.Include, o.Exclude, slices.Collect(maps.Keys(o.Rename)))
	for _, c := range o.Declared {
		entries = append(entries, c.Name)
	}
	_, ok := optionFor(name, entries, all)
	return ok
}

// Renamed applies Rename to some of the source's column names.
func (o Options) Renamed(names []string) []string {
	renamed := slices.Clone(names)
	for i, name := range names {
		if entry, ok := optionFor(name, slices.Sorted(maps.Keys(o.Rename)), names); ok {
			renamed[i] = o.Rename[entry]
		}
	}
	return renamed
}

// selection applies Options.Include, Options.Exclude and Options.Rename.
type selection struct {
	// sourceNames are the source's column names seen so far. used holds the options' entries that have matched one.
	sourceNames []string
	used        map[string]bool
	// kept holds the positions of the current header's fields that are not excluded. It is nil if all are kept.
	kept  []int
	cells []cell
}

// namedField is a field under the name that the table gives it.
type namedField struct {
	value.Column
	// unnamed is set if the name was made up.
	unnamed bool
}

// apply returns the fields that are not excluded, each with a unique name.
func (s *selection) apply(h header, o Options) (fields []namedField, err error) {
	names, renames := ColumnNames(h.fields), slices.Sorted(maps.Keys(o.Rename))
	for _, name := range names {
		if len(s.sourceNames) <= maxFields && !slices.Contains(s.sourceNames, name) {
			s.sourceNames = append(s.sourceNames, name)
		}
	}
	all := names
	if h.sparse { // another line may have the key in another case
		all = slices.Concat(o.Include, o.Exclude, renames)
	}
	if s.used == nil {
		s.used = map[string]bool{}
	}
	s.kept = make([]int, 0, len(names))
	for i, field := range h.fields {
		included, isIncluded := optionFor(names[i], o.Include, all)
		excluded, isExcluded := optionFor(names[i], o.Exclude, all)
		s.used[included], s.used[excluded] = true, true
		if isExcluded || o.Include != nil && !isIncluded {
			continue
		}
		unnamed := strings.TrimSpace(field.Name) == ""
		field.Name = names[i]
		if entry, ok := optionFor(names[i], renames, all); ok {
			s.used[entry] = true
			field.Name, unnamed = o.Rename[entry], false
		}
		if len(renames) > 0 && slices.ContainsFunc(fields, func(other namedField) bool { return other.Name == field.Name }) {
			return nil, &Error{Column: field.Name, Problem: "after rename, two columns have this name"}
		}
		fields, s.kept = append(fields, namedField{field, unnamed}), append(s.kept, i)
	}
	if len(s.kept) == len(names) {
		s.kept = nil
	}
	return fields, nil
}

// keep returns the cells of the fields that are not excluded.
func (s *selection) keep(cells []cell) []cell {
	if s.kept == nil {
		return cells
	}
	s.cells = s.cells[:0]
	for _, at := range s.kept {
		s.cells = append(s.cells, cells[at])
	}
	return s.cells
}

// requireAllUsed fails if an option names a column that the source lacks. A misspelt exclude would publish what was to stay private.
func (s *selection) requireAllUsed(file string, o Options) error {
	for _, entry := range slices.Concat(o.Include, o.Exclude, slices.Sorted(maps.Keys(o.Rename))) {
		if !s.used[entry] {
			return &Error{
				File: file, Column: entry, Problem: "it is listed in include, exclude or rename, but the source has only " + SomeNames(s.sourceNames),
			}
		}
	}
	return nil
}

// SomeNames lists up to 20 names for a message.
func SomeNames(names []string) string {
	const limit = 20
	var quoted []string
	for _, name := range names[:min(limit, len(names))] {
		quoted = append(quoted, value.Quote(name))
	}
	if len(names) > limit {
		quoted = append(quoted, "and "+strconv.Itoa(len(names)-limit)+" more")
	}
	return strings.Join(quoted, ", ")
}
