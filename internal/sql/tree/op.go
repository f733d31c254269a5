package tree

// Op is what a node does. Its text is how a refusal names it.
//
// A function or an aggregate has no constant here: its Op is its name in PostgreSQL, such as "strpos".
type Op string

// Leaves, and the ways to name things.
const (
	Literal    Op = "a literal"
	Identifier Op = "an identifier"
	// Word is an alias, a number or a keyword that the compiler made up.
	Word      Op = "a word"
	Qualified Op = "a qualified name"
	As        Op = "AS"
	List      Op = "a list"
	// Pattern is a regular expression.
	Pattern Op = "a regular expression's text"
)

// Let computes values once for an expression that uses them many times. It takes an alias, a List of Bindings, and that expression.
// A Binding takes a value and a name. A Variable takes the alias, the name, and the value again, for engines that must repeat it.
const (
	Let      Op = "a computed function"
	Binding  Op = "a value of a computed function"
	Variable Op = "a variable of a computed function"
)

// A query and its clauses. The arguments of Select are a List of outputs, and then its clauses in order.
const (
	Select         Op = "SELECT"
	SelectDistinct Op = "SELECT DISTINCT"
	From           Op = "FROM"
	Where          Op = "WHERE"
	GroupBy        Op = "GROUP BY"
	Having         Op = "HAVING"
	OrderBy        Op = "ORDER BY"
	Limit          Op = "LIMIT"
	LimitOffset    Op = "LIMIT with OFFSET"
	Union          Op = "UNION"
	UnionAll       Op = "UNION ALL"
	Derived        Op = "a subquery in FROM"
	InnerJoin      Op = "JOIN"
	LeftJoin       Op = "LEFT JOIN"
	RightJoin      Op = "RIGHT JOIN"
	FullJoin       Op = "FULL JOIN"
	Lateral        Op = "LATERAL"
	// Correlated is never written. It marks the engines in which a subquery in FROM can read an outer query's columns.
	Correlated Op = "an outer query's column in a subquery of this kind"
	// Fence is a last clause that keeps an engine from merging a subquery in FROM into the query around it, if it would do that wrongly.
	Fence Op = "a subquery on the side of an outer join"
	// Recursive takes a name and the Union that defines it, and selects all of its rows.
	// RecursiveColumn casts one of its columns to a type that is wide enough for every round.
	Recursive       Op = "WITH RECURSIVE"
	RecursiveColumn Op = "a column of a recursive query"
	// Counting is a query of one column, c1, that counts from 0 to one below its argument.
	Counting Op = "generate_series"

	// Ascending and Descending are for keys that are never NULL.
	Ascending      Op = "ASC"
	Descending     Op = "DESC"
	AscNullsLast   Op = "ASC NULLS LAST"
	AscNullsFirst  Op = "ASC NULLS FIRST"
	DescNullsLast  Op = "DESC NULLS LAST"
	DescNullsFirst Op = "DESC NULLS FIRST"
)

// Subqueries as values. InSubquery takes the value, the subquery, and the subquery again with IS NULL on its output.
const (
	// Subquery wraps the query in each of the others, so that a dialect can count them.
	Subquery   Op = "a subquery"
	Scalar     Op = "a subquery as a value"
	Exists     Op = "EXISTS"
	InSubquery Op = "IN with a subquery"
	// Among is InSubquery where NULL counts as false. It takes the first two.
	Among Op = "IN with a subquery, as a filter"
	// Ternary takes two conditions. It is true if the first is, and otherwise NULL if the second is true, and otherwise false.
	Ternary Op = "ANY or ALL"
)

// Predicates. The first six are spelt as in SQL.
const (
	Equal          Op = "="
	NotEqual       Op = "<>"
	Less           Op = "<"
	LessOrEqual    Op = "<="
	Greater        Op = ">"
	GreaterOrEqual Op = ">="
	Same           Op = "IS NOT DISTINCT FROM"
	In             Op = "IN"
	// Like has a pattern whose escape character is !.
	Like       Op = "LIKE"
	And        Op = "AND"
	Or         Op = "OR"
	Not        Op = "NOT"
	IsNull     Op = "IS NULL"
	IsNotNull  Op = "IS NOT NULL"
	IsTrue     Op = "IS TRUE"
	IsNotTrue  Op = "IS NOT TRUE"
	IsFalse    Op = "IS FALSE"
	IsNotFalse Op = "IS NOT FALSE"
)

// Errors that depend on the data. Whether an engine reaches a bad row depends on its plan, so a query has two renderings: a strict one,
// which raises the error, and a total one, which has a value for every row. An evaluation that meets no error is the same in both.
const (
	// Guard takes a value, a condition, the number of a fault, and a text that shows the offending value.
	// Its strict rendering raises the fault where the condition is true. Its total rendering is just the value.
	Guard Op = "an error that depends on the data"
	// Total is its argument in the total rendering. It is for a value whose errors another part of the query raises.
	Total Op = "a value that raises no error"
)

// Regular expressions. Each takes a text and a Pattern.
const (
	Matches Op = "a regular expression"
	// Captured also takes the number of a group, which every match must set. It is NULL if there is no match.
	Captured Op = "taking text out with a regular expression"
	// ReplaceFirst and ReplaceEvery also take a replacement, in which \1 is a group.
	ReplaceFirst Op = "regexp_replace"
	ReplaceEvery Op = "regexp_replace with the flag g"
)

// Choices. Case takes a Whens and the value for ELSE.
const (
	Case  Op = "CASE"
	Whens Op = "the branches of CASE"
	When  Op = "WHEN"
	// WhenSmaller is a branch for a number whose magnitude is below a limit. It takes those two, and the result.
	WhenSmaller Op = "WHEN on a magnitude"
	NullIf      Op = "a value that is NULL on a condition"
	// OnlyIf takes a condition and a value, and is NULL unless the condition is true.
	OnlyIf         Op = "FILTER"
	UnlessZero     Op = "a divisor"
	UnlessNegative Op = "a radicand"
	AtLeast        Op = "a lower bound"
	// IfNegative takes a number, and what to use in its place if it is below zero.
	IfNegative Op = "a count from the end"
	// ExtremumArg takes one argument of greatest or least, and the List of them all. It lets an engine skip NULLs, as PostgreSQL does.
	ExtremumArg Op = "an argument of greatest or least"
	// Lookup takes a variable, a List of rising bounds, a List of as many integers, and a Case that computes the same.
	// Its value is the integer for the last bound that the variable has reached, or else the first integer.
	Lookup Op = "a search of a table of constants"
)

// Arithmetic. Operands already have the representation of the result.
const (
	Add       Op = "+"
	Subtract  Op = "-"
	Multiply  Op = "*"
	Divide    Op = "/"
	Remainder Op = "%"
	// DivideWhole truncates. Quotient divides decimals to the node's scale, rounding halves away from zero.
	// LongQuotient is the same, for a dividend that has no room for so many more digits.
	// It also takes how many digits the divisor leaves room for.
	DivideWhole  Op = "integer division"
	Quotient     Op = "decimal division"
	LongQuotient Op = "long decimal division"
	BitAnd       Op = "&"
	BitOr        Op = "|"
	BitXor       Op = "#"
	Concatenate  Op = "||"
	AddDays      Op = "adding days to a date"
	DaysBetween  Op = "subtracting dates"
	AddMonths    Op = "adding months"
	// AddMicroseconds takes a timestamp and a bigint.
	AddMicroseconds Op = "adding an interval"
	// PowerOfTwo takes a whole float, and is exact. RoughLog2 is the engine's own logarithm, whose last digits must not matter.
	PowerOfTwo Op = "a power of two"
	RoughLog2  Op = "a logarithm"
)

// Conversions, each to the node's type.
const (
	Cast Op = "CAST"
	// Rescale gives an exact number more places, so that it can stand beside others.
	Rescale Op = "a common scale"
	// Promote lets a date or a timestamp be compared with a later kind, in a way that leaves an index usable.
	Promote Op = "a comparison of a date with a timestamp"
	// LongToFloat is for a decimal, or an integer of over 53 bits, which must be rounded only once.
	LongToFloat Op = "a cast from numeric to double precision"
	// ScaleToBigint multiplies two floats, and rounds halves to the even neighbour.
	ScaleToBigint Op = "a cast from double precision to bigint"
	// ToSingle rounds a float to the nearest real, and keeps it as double precision.
	ToSingle         Op = "a cast to real"
	ToText           Op = "a cast to text"
	BooleanToText    Op = "a cast from boolean to text"
	BooleanToInteger Op = "a cast from boolean to integer"
	IntegerToBoolean Op = "a cast from integer to boolean"
	// FromText reads a number from text that is known to be one.
	FromText Op = "a cast from text"
	// ToPosition is a position or a count of characters, as text functions take it.
	ToPosition Op = "a position"
	// Normalise gives a column of a provider's own table the collation and width of a signed one.
	Normalise Op = "a provider's own column"
)

// Aggregation.
const (
	CountRows     Op = "count(*)"
	CountDistinct Op = "count(DISTINCT)"
	Distinct      Op = "DISTINCT in an aggregate"
	// GroupKey is a GROUP BY expression where the groups see it.
	GroupKey Op = "a GROUP BY key"
	// Repeated is its first argument, but not the same GROUP BY key. Its second says which output it is.
	Repeated Op = "an output that repeats another"
	// Joined takes a text and an OrderBy, and joins the texts with nothing between them.
	Joined Op = "string_agg"
	// AnyValue is the value of a group that has one row, whatever its type.
	AnyValue Op = "the one value of a subquery"
	// RankedFirst takes a column, a query that ranks it, and an AnyFirst of IsFirst on that query's ranks.
	RankedFirst Op = "the rows that attain an extreme"
	AnyFirst    Op = "any first rank"
	IsFirst     Op = "a first rank"
)

// Windows. A window function, or an aggregate that is used as one, has an Over as its last argument.
const (
	// Over takes a PartitionBy, an OrderBy, a Frame and an Exclude.
	Over        Op = "OVER"
	PartitionBy Op = "PARTITION BY"
	// Frame takes ROWS or RANGE, and the two ends. Each is a Word, or a MonthsAway.
	Frame   Op = "a window's frame"
	Exclude Op = "EXCLUDE in a window's frame"
	// MonthsAway is an end of a RANGE frame over a timestamp. It takes an interval as a text literal, the same distance for each row
	// in microseconds, and PRECEDING or FOLLOWING.
	MonthsAway Op = "RANGE with an offset of months or years"
	// ValueAt is nth_value for a position that differs from row to row.
	ValueAt Op = "first_value, last_value or nth_value in this frame"
	// JoinedOver is Joined in the order of a window.
	JoinedOver Op = "string_agg or array_agg over a window"
	// TieBreak is a number that is different for each row. The compiler replaces it once it knows the rows' columns.
	TieBreak Op = "the order of ties"
)

// Text functions that not every engine has in full.
const (
	// TrimAny takes a text, the characters to cut, and BOTH, LEADING or TRAILING.
	TrimAny Op = "trimming more than one character"
	// SplitAny is split_part with any delimiter but the empty one, and a field that may count from the end.
	SplitAny Op = "split_part with this delimiter or field"
)

// Operations from which case mappings and sort keys are built.
const (
	// Substitute is translate, for two constants that have no character in common.
	Substitute Op = "a case mapping or a collation of so many letters"
	// ReplaceBetween takes a text, a Pattern with two groups, and a constant. Each match becomes the groups with the constant between them.
	ReplaceBetween Op = "a mapping that depends on the letters around"
)

// TypedText is a constant of text in one side of a union. PostgreSQL moves no condition into a side whose constant has no type.
const TypedText Op = "a constant of text"

// Arrays. Engines hold one as PostgreSQL's text for it, and see each element as text.
const (
	// Elements is a query of two columns: c1 has each element, and c2 counts them from 1.
	Elements      Op = "unnest of an array that is not written out"
	ArrayLength   Op = "the length of an array"
	ArrayElement  Op = "a subscript"
	ArrayHas      Op = "= ANY of an array that is not written out"
	ArrayPosition Op = "array_position"
	ArrayRemove   Op = "array_remove"
	ArrayContains Op = "@> on arrays"
	ArrayOverlaps Op = "&& on arrays"
	ArrayJoin     Op = "array_to_string"
	ArrayInJSON   Op = "an array in JSON"
	ArraySplit    Op = "string_to_array"
)

// JSON. Engines hold it as text, and a jsonb as the text that PostgreSQL writes for it.
const (
	JSONField    Op = "a field of a JSON object"
	JSONElement  Op = "an element of a JSON array"
	JSONStep     Op = "a JSON path"
	JSONUnquote  Op = "JSON as text"
	JSONQuote    Op = "text as JSON"
	JSONKind     Op = "the type of a JSON value"
	JSONContains Op = "@> on jsonb"
	JSONHas      Op = "? on jsonb"
	// JSONElements takes an array, and JSONKeys an object. Each gives an array of text.
	JSONElements Op = "the elements of a JSON array"
	JSONKeys     Op = "the keys of a JSON object"
	// ToJSON and ToJSONB read text. Where it is not valid they are NULL, or else the engine raises PostgreSQL's error.
	ToJSON  Op = "a cast to json"
	ToJSONB Op = "a cast to jsonb"
	// FloatToText also takes a Word, which is float4 or float8.
	FloatToText Op = "a float in JSON or in an array"
)

// TableHash is an aggregate of a RowHash, which takes a CellHash of each column. It is an integer that depends on every cell and on
// the row that it is in, and differs from engine to engine.
// The hashes of two parts of a table add up to the hash of the whole, modulo 2^64.
const (
	TableHash Op = "a table's hash"
	RowHash   Op = "a row's hash"
	CellHash  Op = "a cell's hash"
)
