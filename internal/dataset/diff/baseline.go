package diff

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
)

// WriteBaseline records the digests of a new version's rows, against which its sources will be compared. Those of the tables that it
// keeps come from base. It completes the manifest, so call it before the version is saved or its history is started.
func WriteBaseline(ctx context.Context, sealed *seal.Sealed, base *history.History) (err error) {
	for i := 0; err == nil && i < len(sealed.Tables); i++ {
		t := &sealed.Tables[i]
		marks := marksOfRows(sealed.Version, t, sealed.Spool(t))
		if t.SealedIn != "" {
			first := base.First()
			marks = storedMarks(ctx, first, t, base.Origin(first.Position(t.Name)))
		}
		sealed.Live.Origins[i].RowMarks, err = writeRowMarks(ctx, sealed.Version, t, marks, "first")
	}
	return err
}
