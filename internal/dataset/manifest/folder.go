package manifest

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Root is the folder of the store that holds all datasets, by namespace, name and version.
const Root = "datasets/"

func datasetFolder(ref record.DatasetRef) string { return Root + ref.Namespace + "/" + ref.Name + "/" }

// Folder returns the folder of the store that holds a version's records.
func Folder(ref record.DatasetRef) string { return datasetFolder(ref) + ref.Version + "/" }

func manifestKey(ref record.DatasetRef) string { return Folder(ref) + "manifest" }

// Exists reports whether the store still holds a version.
func Exists(ctx context.Context, s store.Store, ref record.DatasetRef) (bool, error) {
	return store.Exists(ctx, s, manifestKey(ref))
}

// Versions lists the versions of a dataset that the store holds. It ignores ref.Version.
func Versions(ctx context.Context, s store.Store, ref record.DatasetRef) ([]string, error) {
	return store.Folders(ctx, s, datasetFolder(ref))
}

// DeleteDataset removes what is left of a dataset that has no versions.
func DeleteDataset(ctx context.Context, s store.Store, ref record.DatasetRef) error {
	return store.DeleteAll(ctx, s, datasetFolder(ref))
}

// UnusedSince returns when a version was first found to be unused. The first call records the present time.
func UnusedSince(ctx context.Context, s store.Store, ref record.DatasetRef) (time.Time, error) {
	return store.CreateOrRead(ctx, s, Folder(ref)+"unused", time.Now())
}

// MarkUsed records that a version is in use again, and so resets UnusedSince.
func MarkUsed(ctx context.Context, s store.Store, ref record.DatasetRef) error {
	return s.Delete(ctx, Folder(ref)+"unused")
}

// Current names the version that was last made from a dataset's spec and sources. It is kept in the store and not in the
// object's status, so that a restored dataset needs no source.
type Current struct {
	Version string `json:"version"`
	// UID is that of the OutsourcedDataset.
	UID string `json:"uid"`
	// Spec is a digest of the parts of the spec that decide what is read.
	Spec string `json:"spec"`
	// Tables says how each table was last read. It is empty for a dataset that is updated in place, and in formats before 7.
	Tables map[string]Reading `json:"tables,omitempty"`
	// Previous is set while Version is being saved. If that is cut short, it is current again.
	Previous *Current `json:"previous,omitempty"`
	// Reload is the last reload request that was met, for a dataset that is updated in place.
	Reload string `json:"reload,omitempty"`
	// KeySecret and KeyID identify the version's key.
	KeySecret string `json:"keySecret"`
	KeyID     string `json:"keyID"`
}

// Reading describes the source of a table as it was when it was read.
type Reading struct {
	// Spec is a digest of the table's part of the spec. Stamp changes whenever its files do, and Files has their ids.
	Spec  string    `json:"spec"`
	Stamp string    `json:"stamp,omitempty"`
	Files []string  `json:"files,omitempty"`
	At    time.Time `json:"at,omitzero"`
	// Withheld names the columns of a database's table that stayed home.
	Withheld []string `json:"withheld,omitempty"`
}

// Names reports whether a version is the current one, or may be again.
func (c Current) Names(version string) bool {
	return c.Version == version || c.Previous != nil && c.Previous.Version == version
}

// RecordKey returns the key of a record that belongs to a dataset, and to none of its versions. name must have no slash.
func RecordKey(ref record.DatasetRef, name string) string { return datasetFolder(ref) + name }

// ReadCurrent returns the zero Current for a dataset that was never sealed. It ignores ref.Version.
func ReadCurrent(ctx context.Context, s store.Store, ref record.DatasetRef) (Current, error) {
	current, err := store.Read[Current](ctx, s, datasetFolder(ref)+"current")
	if errors.Is(err, store.ErrNotFound) {
		return Current{}, nil
	}
	return current, err
}

// WriteCurrent records a dataset's current version.
func WriteCurrent(ctx context.Context, s store.Store, ref record.DatasetRef, current Current) error {
	return s.Put(ctx, datasetFolder(ref)+"current", store.JSON(current))
}

// Abouts has what databases say of a dataset's tables, by their names in lower case. It changes with no new version.
type Abouts map[string]source.About

// ReadAbouts returns an empty map for a dataset of files. It ignores ref.Version.
func ReadAbouts(ctx context.Context, s store.Store, ref record.DatasetRef) (Abouts, error) {
	abouts, err := store.Read[Abouts](ctx, s, RecordKey(ref, "about"))
	if errors.Is(err, store.ErrNotFound) {
		return Abouts{}, nil
	}
	return abouts, err
}

// WriteAbouts replaces them.
func WriteAbouts(ctx context.Context, s store.Store, ref record.DatasetRef, abouts Abouts) error {
	return s.Put(ctx, RecordKey(ref, "about"), store.JSON(abouts))
}
