package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// BucketService is a kind of object storage.
// +kubebuilder:validation:Enum=S3;GCS;Azure
type BucketService string

// The services.
const (
	ServiceS3    BucketService = "S3"
	ServiceGCS   BucketService = "GCS"
	ServiceAzure BucketService = "Azure"
)

// BucketSource is one or more objects in a bucket.
// +kubebuilder:validation:XValidation:rule="has(self.account) == (has(self.service) && self.service == 'Azure')",message="set account for Azure, and only for Azure"
type BucketSource struct {
	// Name is the bucket's name, or on Azure the container's.
	// +kubebuilder:validation:Pattern=`^[a-z0-9][-a-z0-9._]{1,61}[a-z0-9]$`
	Name string `json:"name"`

	// Key is the object's key, or a glob.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	Key string `json:"key"`

	// Endpoint is the URL of a server other than the service's own.
	// +kubebuilder:validation:MaxLength=300
	// +kubebuilder:validation:Pattern=`^https?://[^/@\s]+/?$`
	// +optional
	Endpoint string `json:"endpoint,omitempty"`

	// Region is an S3 bucket's region.
	// +kubebuilder:validation:Pattern=`^[-a-z0-9]{1,40}$`
	// +kubebuilder:default=us-east-1
	// +optional
	Region string `json:"region,omitempty"`

	// SecretRef names a Secret. For S3 it has accessKeyID and secretAccessKey, and optionally sessionToken; for GCS,
	// serviceAccountKey; for Azure, accountKey or sasToken. Any may add ca.crt.
	// Without it the bucket is read anonymously. The operator's own credentials are never used.
	// +optional
	SecretRef *Reference `json:"secretRef,omitempty"`

	// Service is S3, which is the default, GCS or Azure.
	// +optional
	Service BucketService `json:"service,omitempty"`

	// Account is the Azure storage account.
	// +kubebuilder:validation:Pattern=`^[a-z0-9]{3,24}$`
	// +optional
	Account string `json:"account,omitempty"`
}

// DatabaseSource is a table in a database of the owner's.
type DatabaseSource struct {
	// ProviderRef names the QueryProvider that says how to reach the database. It is only read from.
	ProviderRef Reference `json:"providerRef"`

	// Schema is the table's schema, if it is not the default one.
	// +kubebuilder:validation:Pattern=`^[^\x00]{1,64}$`
	// +optional
	Schema string `json:"schema,omitempty"`

	// Table is the name of the table or view.
	// +kubebuilder:validation:Pattern=`^[^\x00]{1,64}$`
	Table string `json:"table"`

	// VisibleRowsOnly publishes the rows that a row-level policy shows this login. Without it such a table is refused.
	// +optional
	VisibleRowsOnly bool `json:"visibleRowsOnly,omitempty"`

	// Publication names a PostgreSQL publication that has the table. With updates: InPlace, changes are then read from the
	// database's log, through a replication slot that Spotcheck makes and drops. The login needs the attribute REPLICATION.
	// +kubebuilder:validation:Pattern=`^[^\x00]{1,63}$`
	// +optional
	Publication string `json:"publication,omitempty"`
}

// Schema publishes the tables that a schema of your own database has when it is first read, each under its own name.
// One that is created later stays home until it is listed in tables. An entry there also overrides how one of these is read.
type Schema struct {
	// ProviderRef names the QueryProvider that says how to reach the database. It is only read from.
	ProviderRef Reference `json:"providerRef"`

	// Schema is the schema's name, if it is not the default one.
	// +kubebuilder:validation:Pattern=`^[^\x00]{1,64}$`
	// +optional
	Schema string `json:"schema,omitempty"`

	// Exclude names tables to leave out.
	// +kubebuilder:validation:MaxItems=1000
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=64
	// +listType=set
	// +optional
	Exclude []string `json:"exclude,omitempty"`

	// VisibleRowsOnly publishes the rows that a row-level policy shows this login. Without it such a table is refused.
	// +optional
	VisibleRowsOnly bool `json:"visibleRowsOnly,omitempty"`

	// Publication names a PostgreSQL publication that has its tables. With updates: InPlace, changes are then read from the
	// database's log, through a replication slot that Spotcheck makes and drops. The login needs the attribute REPLICATION.
	// +kubebuilder:validation:Pattern=`^[^\x00]{1,63}$`
	// +optional
	Publication string `json:"publication,omitempty"`

	// PollInterval is as in a table's source.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 5m"
	// +optional
	PollInterval *metav1.Duration `json:"pollInterval,omitempty"`
}

// Upload is a file that is sent to the manager, as kubectl spotcheck publish does. The manager accepts only bytes with this digest.
type Upload struct {
	// Name is the file's name, whose ending may tell its format.
	// +kubebuilder:validation:MaxLength=255
	// +kubebuilder:validation:Pattern=`^[^/]+$`
	Name string `json:"name"`

	// SHA256 is the digest of its bytes, in hex.
	// +kubebuilder:validation:Pattern=`^[0-9a-f]{64}$`
	SHA256 string `json:"sha256"`

	// Size is how many bytes it has.
	// +kubebuilder:validation:Minimum=0
	Size int64 `json:"size"`
}

// Source is where a table's rows come from, and how to read them. Only one of path, bucket, database and
// upload is needed: the rest is worked out, and an error names the option where that is not possible.
// +kubebuilder:validation:XValidation:rule="[has(self.path), has(self.bucket), has(self.database), has(self.upload)].exists_one(x, x)",message="set exactly one of path, bucket and database, or else upload"
type Source struct {
	// Path is a file or a glob under <data-root>/<namespace>/: CSV, TSV, JSON Lines, Parquet or XLSX, gzipped or not.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +optional
	Path string `json:"path,omitempty"`

	// Bucket is such files in a bucket.
	// +optional
	Bucket *BucketSource `json:"bucket,omitempty"`

	// Database is a table in a database of your own.
	// +optional
	Database *DatabaseSource `json:"database,omitempty"`

	// Upload is a file that is sent to the manager.
	// +optional
	Upload *Upload `json:"upload,omitempty"`

	// PollInterval is how often the source is looked at, with updates: InPlace. The default is 2s for a path, 10s for a bucket,
	// and 30s for a database, whose table is read whole each time unless it names a publication. The tables of one database are
	// read together, at the shortest of their intervals.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 5m"
	// +optional
	PollInterval *metav1.Duration `json:"pollInterval,omitempty"`

	// Format overrides what the file's name and first bytes suggest.
	// +kubebuilder:validation:Enum=CSV;TSV;JSONLines;Parquet;XLSX
	// +optional
	Format string `json:"format,omitempty"`

	// Encoding is the IANA name of a file's character set, such as Windows-1252. The default is UTF-8, or what a byte order mark says.
	// +kubebuilder:validation:MaxLength=64
	// +optional
	Encoding string `json:"encoding,omitempty"`

	// Delimiter is the one ASCII character between fields.
	// +kubebuilder:validation:Pattern=`^[\x01-\x09\x0b\x0c\x0e-\x21\x23-\x7e]$`
	// +optional
	Delimiter string `json:"delimiter,omitempty"`

	// HeaderLine is the line, counting from 1, that names the columns. With 0 they are column1, column2 and so on.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1000000
	// +optional
	HeaderLine *int32 `json:"headerLine,omitempty"`

	// DecimalSeparator is "." or ",". The other is then read as a thousands separator.
	// +kubebuilder:validation:Pattern=`^[.,]$`
	// +optional
	DecimalSeparator string `json:"decimalSeparator,omitempty"`

	// DateOrder says whether 03/04/2024 has the day (DMY) or the month (MDY) first.
	// +kubebuilder:validation:Enum=DMY;MDY
	// +optional
	DateOrder string `json:"dateOrder,omitempty"`

	// NullValues are the texts that stand for NULL, besides an empty field.
	// +kubebuilder:validation:MaxItems=32
	// +kubebuilder:validation:items:MaxLength=64
	// +listType=atomic
	// +optional
	NullValues []string `json:"nullValues,omitempty"`

	// BlankLines says whether to Keep the empty lines in a file of one column, as NULLs, or to Skip them.
	// +kubebuilder:validation:Enum=Keep;Skip
	// +optional
	BlankLines string `json:"blankLines,omitempty"`

	// Quoting says how a value holds a delimiter or a line break: in Double quotes, after a Backslash as in PostgreSQL's COPY, or None.
	// +kubebuilder:validation:Enum=Double;Backslash;None
	// +optional
	Quoting string `json:"quoting,omitempty"`

	// Totals says whether to Keep or to Skip rows that are labelled as totals.
	// +kubebuilder:validation:Enum=Keep;Skip
	// +optional
	Totals string `json:"totals,omitempty"`

	// Sheet names the sheet of a workbook, if several have data.
	// +kubebuilder:validation:MaxLength=128
	// +optional
	Sheet string `json:"sheet,omitempty"`
}

// DeclaredColumn gives a column its type.
type DeclaredColumn struct {
	// Name is the column's name, in any case.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=255
	Name string `json:"name"`

	// Type is boolean, smallint, integer, bigint, numeric(p,s), double precision, text, date, time, timestamp,
	// timestamptz, interval, uuid, bytea, json or jsonb. A value that does not fit is an error: nothing is rounded.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=64
	Type string `json:"type"`
}

// Table is one table to publish.
type Table struct {
	// Name is what queries call it, in any case.
	// +kubebuilder:validation:MaxLength=52
	// +kubebuilder:validation:Pattern=`^[A-Za-z_][A-Za-z0-9_]*$`
	Name string `json:"name"`

	// Source is where its rows come from.
	Source Source `json:"source"`

	// Columns gives types to some or all of its columns. The rest are inferred.
	// +kubebuilder:validation:MaxItems=1000
	// +listType=map
	// +listMapKey=name
	// +optional
	Columns []DeclaredColumn `json:"columns,omitempty"`

	// Include names the only columns of the source to publish. Without it, a column that appears in a database's table after that
	// was first read stays home, until columns, rename or exclude names it.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=1000
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=255
	// +listType=set
	// +optional
	Include []string `json:"include,omitempty"`

	// Exclude names columns of the source to leave out.
	// +kubebuilder:validation:MaxItems=1000
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=255
	// +listType=set
	// +optional
	Exclude []string `json:"exclude,omitempty"`

	// Rename maps names in the source to new names. The field columns uses the new names.
	// +kubebuilder:validation:MaxProperties=1000
	// +optional
	Rename map[string]string `json:"rename,omitempty"`

	// Key names the columns that identify a row. They must be unique, and never NULL. A query that groups by them may select the
	// table's other columns. The default is a database source's primary key.
	// +kubebuilder:validation:MaxItems=16
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=255
	// +listType=atomic
	// +optional
	Key []string `json:"key,omitempty"`

	// Indexes are made at each PostgreSQL or MySQL provider, besides one on the key.
	// +kubebuilder:validation:MaxItems=32
	// +listType=atomic
	// +optional
	Indexes []Index `json:"indexes,omitempty"`
}

// Index is an index on a table.
type Index struct {
	// Columns are its columns, in order.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=16
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=255
	// +listType=atomic
	Columns []string `json:"columns"`
}

// SampleOrigin is where a new sample's rows are read from.
// +kubebuilder:validation:Enum=Source;FullRead;Decoys
type SampleOrigin string

// The origins.
const (
	SampleFromSource   SampleOrigin = "Source"
	SampleFromFullRead SampleOrigin = "FullRead"
	SampleFromDecoys   SampleOrigin = "Decoys"
)

// Resampling says when and how the sample is drawn again. Changing the annotation spotcheck.dev/resample also draws it.
type Resampling struct {
	// Interval is the time between samples, such as 24h. Without it a sample lasts until one is requested.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 24h"
	// +optional
	Interval *metav1.Duration `json:"interval,omitempty"`

	// From is Source, or FullRead of a provider's copy. The default is the source files while they exist, and then a full read.
	// Decoys asks a provider for only the drawn rows and as many others. That is cheap, but it leaks:
	// a provider can pass sample tests by answering from just those rows.
	// +optional
	From SampleOrigin `json:"from,omitempty"`
}

// Updates is what a change to a source leads to.
// +kubebuilder:validation:Enum=NewVersion;InPlace
type Updates string

// The ways to update.
const (
	UpdatesNewVersion Updates = "NewVersion"
	UpdatesInPlace    Updates = "InPlace"
)

// OutsourcedDatasetSpec says what to publish, and to whom.
// +kubebuilder:validation:XValidation:rule="has(self.tables) || has(self.schemas) || has(self.addedTables)",message="set tables or schemas"
type OutsourcedDatasetSpec struct {
	// Tables are published together, as one version.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=64
	// +kubebuilder:validation:XValidation:rule="self.all(a, self.exists_one(b, a.name.lowerAscii() == b.name.lowerAscii()))",message="table names must differ in more than case"
	// +listType=map
	// +listMapKey=name
	// +optional
	Tables []Table `json:"tables,omitempty"`

	// Schemas each stand for all the tables of a database's schema.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=16
	// +listType=atomic
	// +optional
	Schemas []Schema `json:"schemas,omitempty"`

	// AddedTables are those that kubectl spotcheck publish has added to the dataset. They are apart from tables, so that applying
	// a manifest again leaves them alone. If both have a name, the entry in tables counts.
	// +kubebuilder:validation:MaxItems=64
	// +listType=map
	// +listMapKey=name
	// +optional
	AddedTables []Table `json:"addedTables,omitempty"`

	// ProviderRefs are the providers that get a copy.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=32
	// +listType=map
	// +listMapKey=name
	ProviderRefs []Reference `json:"providerRefs"`

	// Updates is NewVersion, which publishes a table again when its source changes, or InPlace, which sends providers only
	// what has changed. Switching either way makes one new version.
	// +kubebuilder:default=NewVersion
	// +optional
	Updates Updates `json:"updates,omitempty"`

	// MaxLag is how old a table's rows may be, when it cannot be kept equal to its source, before queries of it fail. 0s is no limit.
	// The default is an hour, or ten of the table's polls if that is longer.
	// +kubebuilder:validation:XIntOrString
	// +kubebuilder:validation:XValidation:rule="type(self) == int ? self == 0 : duration(self) >= duration('0s')",message="must be 0, or a duration such as 1h"
	// +kubebuilder:validation:MaxLength=32
	// +optional
	MaxLag *intstr.IntOrString `json:"maxLag,omitempty"`

	// EraseAfter is how soon a row that was changed or removed has left every provider and the store, with updates: InPlace.
	// Only a pending audit or an open Penalty keeps it longer. The default is 24h.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 24h"
	// +optional
	EraseAfter *metav1.Duration `json:"eraseAfter,omitempty"`

	// KeySecretRef names a Secret whose entry "key" holds at least 16 random bytes. Naming another rotates the key.
	// Without it a key is generated into the Secret <name>-spotcheck-key, which outlives the dataset.
	// +optional
	KeySecretRef *Reference `json:"keySecretRef,omitempty"`

	// SampleCapacity is how many rows are drawn from each table, and so the most that a contract's sampleSize can use.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=5000000
	// +kubebuilder:default=100000
	// +optional
	SampleCapacity int32 `json:"sampleCapacity,omitempty"`

	// Resampling says when and how the sample is drawn again.
	// +optional
	Resampling *Resampling `json:"resampling,omitempty"`
}

// TableStatus is a table as it was read and published.
type TableStatus struct {
	// Name is what queries call it.
	Name string `json:"name"`
	// Rows is how many rows it has.
	Rows int64 `json:"rows"`
	// RemoteName is its name at every provider.
	RemoteName string `json:"remoteName"`
	// Key is the columns that were found to tell its rows apart.
	// +optional
	Key []string `json:"key,omitempty"`
	// Files is how many files it was read from, if it was read from files.
	// +optional
	Files int64 `json:"files,omitempty"`
	// ColumnsOmitted counts the last columns that are not listed, because the status has no room for them.
	// +optional
	ColumnsOmitted int64 `json:"columnsOmitted,omitempty"`
	// Columns is the schema that was read.
	// +optional
	Columns []Column `json:"columns,omitempty"`
	// Notes list the choices that were made in reading it.
	// +optional
	Notes []string `json:"notes,omitempty"`

	// Source says how it stands to its source.
	// +optional
	Source SourceStatus `json:"source,omitzero"`
}

// SourceStatus says how fresh a table is.
// +structType=atomic
type SourceStatus struct {
	// AsOf is when the table was last known to equal its source. While nothing else changes, it is written every half minute.
	// With updates: NewVersion, it is when a database's table was read.
	// +optional
	AsOf *metav1.Time `json:"asOf,omitempty"`

	// ChangedIn is the last snapshot that changed the table's rows.
	// +optional
	ChangedIn int64 `json:"changedIn,omitempty"`

	// PollInterval is how often the source is looked at. It is not set for one that is read only on request, or cannot change.
	// +optional
	PollInterval *metav1.Duration `json:"pollInterval,omitempty"`

	// Problem is why the table cannot be kept equal to its source.
	// +optional
	Problem string `json:"problem,omitempty"`

	// Gone says that the source was removed. The table stays as it is, and is not stale.
	// +optional
	Gone bool `json:"gone,omitempty"`
}

// SampleStatus describes the current sample.
type SampleStatus struct {
	// Draws is the number of draws from each table.
	Draws int32 `json:"draws"`
	// DrawnAt is when they were drawn.
	DrawnAt metav1.Time `json:"drawnAt"`
	// Request is the value of spotcheck.dev/resample that has been acted on.
	// +optional
	Request string `json:"request,omitempty"`
}

// CopyStatus is one provider's copy of a dataset.
type CopyStatus struct {
	// Name is the provider's.
	Name string `json:"name"`
	// Version is the latest served version that this provider has returned intact. It is empty if there is none.
	// +optional
	Version string `json:"version,omitempty"`
	// KeySecret names the Secret that holds that version's key.
	// +optional
	KeySecret string `json:"keySecret,omitempty"`
	// Snapshot is the latest snapshot of that version that it has returned intact. It is neither queried nor fined on a later one.
	// +optional
	Snapshot int64 `json:"snapshot,omitempty"`
	// SnapshotID is a digest of the changes that led to that snapshot.
	// +optional
	SnapshotID string `json:"snapshotID,omitempty"`
	// Lag counts the snapshots that it lacks. With updates: NewVersion it is 1 if it lacks the newest version.
	Lag int64 `json:"lag"`
	// BehindSince is when the oldest snapshot that it lacks was made.
	// +optional
	BehindSince *metav1.Time `json:"behindSince,omitempty"`

	// AsOf is set while it has some tables in an older state than the one that is served. It is when those last equalled their sources.
	// +optional
	AsOf *metav1.Time `json:"asOf,omitempty"`
}

// OutsourcedDatasetStatus is what has been published.
type OutsourcedDatasetStatus struct {
	Observed `json:",inline"`

	// Version is the one that queries run on. With updates: NewVersion it is the latest that every provider has returned intact,
	// and changes with the rows, the schema or the key. With InPlace it changes only when a change cannot be made in place.
	// +optional
	Version string `json:"version,omitempty"`

	// VersionReason says why that version had to be published afresh, with updates: InPlace.
	// +optional
	VersionReason string `json:"versionReason,omitempty"`

	// Snapshot grows with each change that is served, with updates: InPlace.
	// +optional
	Snapshot int64 `json:"snapshot,omitempty"`

	// SnapshotID is a digest of the changes that led to that snapshot.
	// +optional
	SnapshotID string `json:"snapshotID,omitempty"`

	// Providers says what each provider has returned, and how far behind it is.
	// +listType=map
	// +listMapKey=name
	// +optional
	Providers []CopyStatus `json:"providers,omitempty"`

	// Serving is whether new queries can run on that version. They do while a newer one is being published.
	// +optional
	Serving bool `json:"serving,omitempty"`

	// KeySecret names the Secret that holds that version's key. Back it up: without it nothing can be checked.
	// +optional
	KeySecret string `json:"keySecret,omitempty"`

	// Tables are that version's tables.
	// +optional
	Tables []TableStatus `json:"tables,omitempty"`

	// UploadURL is where to PUT a file that a table names as its upload, once its sha256 is added to the end.
	// +optional
	UploadURL string `json:"uploadURL,omitempty"`

	// AwaitedUpload is the sha256 of the file that has not been sent yet, while the reason is AwaitingUpload.
	// +optional
	AwaitedUpload string `json:"awaitedUpload,omitempty"`

	// Sample describes its sample.
	// +optional
	Sample *SampleStatus `json:"sample,omitempty"`
}

// OutsourcedDataset is tables that Spotcheck signs row by row and loads at providers.
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=ods,categories=spotcheck
// +kubebuilder:validation:XValidation:rule="size(self.metadata.name) <= 239",message="the name must leave room for -spotcheck-key: at most 239 characters"
// +kubebuilder:printcolumn:name=Version,type=string,JSONPath=`.status.version`
// +kubebuilder:printcolumn:name=Snapshot,type=integer,JSONPath=`.status.snapshot`,priority=1
// +kubebuilder:printcolumn:name=Rows,type=integer,JSONPath=`.status.tables[0].rows`,description="Rows of the first table"
// +kubebuilder:printcolumn:name=Ready,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name=Reason,type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name=Message,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type OutsourcedDataset struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec OutsourcedDatasetSpec `json:"spec"`
	// +kubebuilder:default={observedGeneration:-1}
	// +optional
	Status OutsourcedDatasetStatus `json:"status,omitzero"`
}

// OutsourcedDatasetList is a list of OutsourcedDataset.
// +kubebuilder:object:root=true
type OutsourcedDatasetList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []OutsourcedDataset `json:"items"`
}
