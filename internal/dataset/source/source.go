// Package source reads users' files and tables into typed rows. It never drops, rounds or guesses a value:
// where a file can be read in two ways, the error names the place and the option that decides it.
//
// It may import source/parquet, source/workbook, storage/scratch and the packages under sql.
package source

import (
	"context"
	"errors"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MaxColumns is the most columns that a table may have. It leaves room for the id and the MAC within InnoDB's limit.
const MaxColumns = 1000

// Format is a kind of file.
type Format string

// The formats. TSV is CSV with a tab.
const (
	CSV       Format = "CSV"
	TSV       Format = "TSV"
	JSONLines Format = "JSONLines"
	Parquet   Format = "Parquet"
	XLSX      Format = "XLSX"
)

// DateOrder says how to read 03/04/2024.
type DateOrder string

// The date orders.
const (
	DayFirst   DateOrder = "DMY"
	MonthFirst DateOrder = "MDY"
)

// BlankLines says what an empty line means in a file of one column.
type BlankLines string

// The ways to read an empty line.
const (
	SkipBlankLines BlankLines = "Skip"
	NullBlankLines BlankLines = "Keep"
)

// Quoting says how a delimited file writes a value that holds a delimiter or a line break.
type Quoting string

// The ways of quoting. Backslashes is the way of PostgreSQL's COPY, in which \N is NULL.
const (
	DoubleQuotes Quoting = "Double"
	Backslashes  Quoting = "Backslash"
	NoQuoting    Quoting = "None"
)

// Totals says what to do with rows that are labelled as totals.
type Totals string

// The choices.
const (
	KeepTotals Totals = "Keep"
	SkipTotals Totals = "Skip"
)

// Options says how to read a source. A setting that is left zero is inferred.
type Options struct {
	Format           Format
	Encoding         Encoding
	Delimiter        string
	DecimalSeparator string
	DateOrder        DateOrder
	BlankLines       BlankLines
	Quoting          Quoting
	Totals           Totals
	// Sheet names the sheet of a workbook.
	Sheet string
	// HeaderLine counts from 1. A pointer to 0 means that there is no header.
	HeaderLine *int
	NullValues []string
	// Declared columns have their types given. The rest are inferred.
	Declared []value.Column
	// Exclude lists the source's columns to leave out, and Rename maps the source's names to new ones. Declared uses the new names.
	Exclude []string
	Rename  map[string]string
	// Include, unless it is nil, lists the only columns to take.
	Include []string
	// MostRows, if not 0, says that no more rows will be read, so that a database need not send them.
	MostRows int
	// Followed makes each text file's Part record its Text.
	Followed bool
	// Namespace is charged for the scratch space of any temporary copy.
	Namespace string
}

// Table is a source with a type for each column.
type Table struct {
	Columns []value.Column
	// Rows reads the rows. It returns an *Error if the source is at fault.
	Rows value.Stream
	// Notes describe choices that the reader made and the user might not expect.
	Notes []string
	// Files is how many files it is read from. It is 0 for a table in a database.
	Files int
	// Learned holds the observations from which the types were inferred.
	Learned Learned
	// Parts describes each input. Call it after Rows has read them all.
	Parts func() []Part
}

// Error is a fault in a source's content. Reading it again will not help.
type Error struct {
	File    string
	Line    int
	Column  string
	Problem string
}

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += ", line " + strconv.Itoa(e.Line)
	}
	if e.Column != "" {
		place += ", column " + value.Quote(e.Column)
	}
	return place + ": " + e.Problem
}

// errEmpty reports an empty file. Such a file is skipped if there are others.
var errEmpty = errors.New("it is empty")

// Input is one file, or one database table. It can be read more than once.
type Input interface {
	name() string
	scan(ctx context.Context, o Options, to visitor) error
}

// visitor receives an input's header and records. It receives the header again whenever that changes.
type visitor struct {
	header func(header) error
	record func(line int, cells []cell) error
	// note reports something about this input, and noteOfTable something that is likely true of all inputs.
	note, noteOfTable func(string)
	// text is nil unless the source is followed.
	text *tracker
}

type header struct {
	// fields have a type only if the format has types.
	fields []value.Column
	// sparse says that records may leave columns out, as JSON objects do.
	sparse bool
	// commaIsDecimal is set if the delimiter is a semicolon. Such files customarily have decimal commas.
	commaIsDecimal bool
	// hasNumberCells is set for a workbook, in which 1.234 is a number, and not a way to write one.
	hasNumberCells bool
	// bytesMayBeText is set if a bytea column that is declared as another type holds that type's text.
	bytesMayBeText bool
}

type cell struct {
	text   string
	origin origin
}

type origin uint8

const (
	null origin = iota
	// bare and quoted cells may hold any type. Only a quoted one can be empty text.
	bare
	quoted
	// literal cells are JSON strings. JSON has its own numbers, so they are never inferred to be numbers.
	literal
)
