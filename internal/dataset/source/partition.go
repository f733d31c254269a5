package source

import (
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// partitionsOf reads the folders of a path that are named key=value, as Hive writes them.
func partitionsOf(name string) (fields []value.Column, cells []cell) {
	unescaped := func(text string) string {
		if plain, err := url.PathUnescape(text); err == nil {
			return plain
		}
		return text
	}
	for folder := range strings.SplitSeq(path.Dir(name), "/") {
		key, text, ok := strings.Cut(folder, "=")
		if !ok || key == "" {
			continue
		}
		if text == "__HIVE_DEFAULT_PARTITION__" {
			text = ""
		}
		fields, cells = append(fields, value.Column{Name: unescaped(key)}), append(cells, plainCell(unescaped(text)))
	}
	return fields, cells
}

// withPartitions returns a visitor that adds the columns given by a file's path, except those that the file has itself.
func (to visitor) withPartitions(name string) visitor {
	fields, cells := partitionsOf(name)
	if len(fields) == 0 {
		return to
	}
	var added, joined []cell
	wider := to
	wider.header = func(h header) error {
		own := h.fields
		h.fields, added = slices.Clone(own), nil
		for i, field := range fields {
			if !slices.ContainsFunc(own, func(c value.Column) bool { return strings.EqualFold(strings.TrimSpace(c.Name), field.Name) }) {
				h.fields, added = append(h.fields, field), append(added, cells[i])
			}
		}
		return to.header(h)
	}
	wider.record = func(line int, own []cell) error {
		joined = append(append(joined[:0], own...), added...)
		return to.record(line, joined)
	}
	return wider
}
