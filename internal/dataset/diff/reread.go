package diff

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// reading is a private copy of the parts of a source that may have changed.
type reading struct {
	seal.Numbering
	spool seal.Spool
	// gone names the parts that the source no longer has.
	gone []string
	// rewritten are the inputs that were read from their start.
	rewritten []source.Input
}

// reread copies the parts that may have changed. If a file has only grown, just its new rows are copied.
func (c *comparison) reread(ctx context.Context, now Source) (*reading, error) {
	var inputs []source.Input
	gone := maps.Clone(c.origin.Parts)
	for _, input := range now.Inputs {
		part := source.PartOf(input)
		before := c.origin.Parts[part.Name]
		delete(gone, part.Name)
		if now.ReadAll {
			inputs = append(inputs, input)
		} else if part.Stamp == "" || part.Stamp != before.Stamp {
			inputs = append(inputs, source.After(input, before.Text))
		}
	}
	file, err := scratch.New(now.Options.Namespace)
	r := &reading{spool: seal.Spool{File: file}, gone: slices.Sorted(maps.Keys(gone))}
	if err != nil || len(inputs) == 0 {
		return r, err
	}
	table, err := c.origin.Learned.Reread(ctx, now.Options, inputs...)
	if err == nil {
		out := bufio.NewWriterSize(file, 256<<10)
		err = cmp.Or(table.Rows(value.WriteTo(out)), out.Flush())
	}
	if err != nil {
		file.Close()
		return nil, readError(err)
	}
	r.Numbering = seal.NumberingOf(table.Parts())
	for i, part := range r.Parts {
		if !part.Grew {
			r.rewritten = append(r.rewritten, source.After(inputs[i], source.Text{}))
		}
	}
	return r, nil
}

// readError turns a fault in the changed parts into a *Rewrite. Reading the whole source then either succeeds, with
// other column types for example, or gives the right error.
func readError(err error) error {
	if errors.As(err, new(*source.SchemaChangeError)) || errors.As(err, new(*source.Error)) || errors.Is(err, value.ErrRowTooLarge) {
		return &Rewrite{err.Error()}
	}
	return err
}

// rows streams the rows that have the given numbers.
func (r *reading) rows(numbers manifest.IDSet) value.Stream {
	n := int64(0)
	return value.ReadSome(r.spool.Reader(), func() bool {
		n++
		return numbers.Has(n)
	})
}

// wholeParts returns the parts that were read. The row count of a part that grew includes its old rows.
func (r *reading) wholeParts(before history.Origin) []source.Part {
	parts := slices.Clone(r.Parts)
	for i, part := range parts {
		if part.Grew {
			parts[i].Rows += before.Parts[part.Name].Rows
		}
	}
	return parts
}
