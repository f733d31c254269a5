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
	// Contender is one argument of greatest or least, with the List of them all. Those skip NULLs.
	Contender Op = "an argument of greatest or least"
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
	DivideWhole  Op = "integer division"
	Quotient     Op = "decimal division"
	LongQuotient Op = "long decimal division"
	Concatenate  Op = "||"
	AddDays      Op = "adding days to a date"
	DaysBetween  Op = "subtracting dates"
	AddMonths    Op = "adding months"
	AddSeconds   Op = "adding seconds"
)

// Conversions, each to the node's type.
const (
	Cast Op = "CAST"
	// Rescale gives an exact number more places, so that it can stand beside others.
	Rescale Op = "a common scale"
	// LongToFloat is for a decimal, or an integer of over 53 bits, which must be rounded only once.
	LongToFloat Op = "a cast from numeric to double precision"
	// ScaleToBigint multiplies two floats, and rounds halves to the even neighbour.
	ScaleToBigint    Op = "a cast from double precision to bigint"
	ToText           Op = "a cast to text"
	BooleanToText    Op = "a cast from boolean to text"
	BooleanToInteger Op = "a cast from boolean to integer"
	IntegerToBoolean Op = "a cast from integer to boolean"
	// ToPosition is a position or a count of characters, as text functions take it.
	ToPosition Op = "a position"
	// Normalise gives a column of a provider's own table the collation and width of a signed one.
	Normalise Op = "a provider's own column"
)

// Aggregation, and the windows by which percentiles and extremes are found.
const (
	CountRows     Op = "count(*)"
	CountDistinct Op = "count(DISTINCT)"
	Distinct      Op = "DISTINCT in an aggregate"
	// GroupKey is a GROUP BY expression where the groups see it.
	GroupKey Op = "a GROUP BY key"

	PartitionBy Op = "PARTITION BY"
	// RowNumber takes a PartitionBy and a sort key, and CountOver a PartitionBy and a value.
	RowNumber Op = "row_number"
	CountOver Op = "count over a window"
	// FirstPastFraction takes a rank, a fraction, a count and a value.
	FirstPastFraction Op = "percentile_disc"
	// Position takes a fraction and a count. ValueBelow and ValueAbove take a rank, a Position and a value.
	// Interpolate takes those two and the Position.
	Position    Op = "a percentile's position"
	ValueBelow  Op = "the value below a percentile"
	ValueAbove  Op = "the value above a percentile"
	Interpolate Op = "percentile_cont"
	// RankedFirst takes a column, a query that ranks it, and an AnyFirst of IsFirst on that query's ranks.
	RankedFirst Op = "the rows that attain an extreme"
	AnyFirst    Op = "any first rank"
	IsFirst     Op = "a first rank"
)

// RowHash is an integer that depends on every one of its arguments, each a CellHash of a column. It differs from engine to engine.
const (
	RowHash  Op = "a row's hash"
	CellHash Op = "a cell's hash"
)
