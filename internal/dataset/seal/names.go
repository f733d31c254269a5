package seal

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// systemColumns are the names that PostgreSQL keeps for itself.
var systemColumns = []string{"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"}

// storedColumns gives each column a name that every engine accepts: one in lower case, since some engines ignore case,
// and not that of a system column. labels maps each changed name to the source's name.
func storedColumns(columns []value.Column) (stored []value.Column, labels map[string]string) {
	taken := map[string]bool{}
	for _, c := range columns {
		taken[c.Name] = true
	}
	stored = slices.Clone(columns)
	for i, c := range columns {
		lower := strings.ToLower(c.Name)
		if c.Name == lower && !slices.Contains(systemColumns, lower) {
			continue
		}
		name := lower
		for n := 2; taken[name] || slices.Contains(systemColumns, name); n++ {
			name = lower + "_" + strconv.Itoa(n)
		}
		if labels == nil {
			labels = map[string]string{}
		}
		stored[i].Name, labels[name], taken[name] = name, c.Name, true
	}
	return stored, labels
}
