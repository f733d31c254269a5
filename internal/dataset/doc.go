// Package dataset has no code. Its folders take a table from its source to the providers, and authenticate what comes back.
// Each may import only those that are listed before it.
//
//	source      reads files, buckets and databases
//	manifest    describes a version: its tables, digests, key, and place in the store
//	seal        makes a version from sources
//	history     stores the changes to a version that is updated in place
//	diff        finds those changes in the sources
//	replication finds them in PostgreSQL's log
//	scan        reads a provider's table and authenticates it
//	sample      draws and stores a version's secret sample
//	replica     loads a provider's copy, updates it, and records its state
//	links       finds providers and keys by name
//	uploads     keeps the files that the kubectl plugin sends
//	publish     runs those steps until a dataset matches its spec
//	sampletest  tests an answer against a sample
//	synthetic   makes up a table for demos and tests
package dataset
