package diff

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
)

// WriteBaseline records the digests of a new version's rows, against which Record will compare the sources.
// It completes the manifest, so call it before the version is saved or its history is started.
func WriteBaseline(ctx context.Context, sealed *seal.Sealed) (err error) {
	for i := range sealed.Live.Origins {
		t, origin := &sealed.Tables[i], &sealed.Live.Origins[i]
		if t.MarksDeadRows {
			origin.RowMarks, err = writeRowMarks(ctx, sealed.Version, t, sealed.Spool(t), "first")
		} else {
			_, err = digestParts(sealed.Spool(t), origin.Parts, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
