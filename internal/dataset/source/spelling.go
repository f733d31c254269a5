package source

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// spelling is what a cell looks like, before its column's type is known. The values are stored, so add new ones last.
type spelling uint8

const (
	plainNumber   spelling = iota // 12, -0.5
	pointGrouped                  // 1.234, which is 1234 where commas are decimal
	commaNumber                   // 1,5
	groupedNumber                 // 1,234,567.8 or 1.234,5
	floatNumber                   // 1e-3, NaN
	bareExponent                  // 12E3, which could also be a product code
	code                          // 007
	truthValue
	isoDate
	isoTimestamp
	zonedTimestamp
	localDate // 03/04/2024, perhaps with a time
	timeOfDay // 09:30
	uuidText
	hexBytes
	missingMark // N/A
	word
	spellings
)

var (
	commaDecimal = regexp.MustCompile(`^[+-]?(0|[1-9]\d*),\d+$`)
	groupedBy    = map[string]*regexp.Regexp{ // by decimal separator
		".": regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([, '\x{a0}\x{202f}]\d{3})+(\.\d+)?$`),
		",": regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([. '\x{a0}\x{202f}]\d{3})+(,\d+)?$`),
	}
	// Digits that are grouped only by spaces could be a telephone number.
	spacedDigits = regexp.MustCompile(`^[+\d ]+$`)
	dayMonthYear = regexp.MustCompile(
		`^(\d{1,2})([/.-])(\d{1,2})[/.-](\d{4})(?:,? (\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?([AaPp])[Mm])?)?$`)
	dayFirstNamed = regexp.MustCompile(`^(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ -](?P<month>\pL{3,9})\.?,?[ -]` +
		`(?P<year>\d{4})(?P<clock>,? \d.*)?$`)
	monthFirstNamed = regexp.MustCompile(`^(?P<month>\pL{3,9})\.?[ -](?P<day>\d\d?)(?:st|nd|rd|th)?,?[ -]` +
		`(?P<year>\d{4})(?P<clock>,? \d.*)?$`)
	slashedISO          = regexp.MustCompile(`^\d{4}/\d\d/\d\d`)
	uuidPattern         = regexp.MustCompile(`^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$`)
	bareExponentPattern = regexp.MustCompile(`^\d+[eE]\d+$`)
	timeOfDayPattern    = regexp.MustCompile(`^\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?$`)
	bytesPattern        = regexp.MustCompile(`^\\x([[:xdigit:]]{2})*$`)

	// unreadSpelling matches what a person would take for a number or a date, but is left as text.
	unreadSpelling = regexp.MustCompile(`(?i)^(?:` + strings.Join([]string{
		`[-−(]?(?:\p{Sc} ?)?[-−]?\p{Nd}[\p{Nd}.,]*(?: ?(?:\p{Sc}|%|\pL{1,3}))?[-)]?`,              // $5, (5), 5 kg, or a JSON string of digits
		`(?:\d\d?[-. ]+)?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\pL*[-. ]+\d[\d,: ]+`, // 31 Jan 2024
		`\d\d?[-/.]\d\d?[-/.]\d\d`, // 1/2/24
	}, "|") + `)$`)

	fixedWords = func() map[string]spelling {
		words := map[string]spelling{"true": truthValue, "false": truthValue}
		for _, w := range strings.Fields(`nan inf -inf +inf infinity -infinity +infinity`) {
			words[w] = floatNumber
		}
		for _, w := range strings.Fields(
			`n na n/a n.a. #n/a #na null (null) <null> <na> nil none \n - -- – — ? . x #value! #div/0! #ref! #num!`) {
			words[w] = missingMark
		}
		return words
	}()
)

func spell(text string) (spelling, value.Number) {
	if n, ok := value.SplitNumber(text); ok {
		digits := strings.TrimLeft(text, "+-")
		switch {
		case len(digits) > 1 && digits[0] == '0' && digits[1] >= '0' && digits[1] <= '9', text[0] == '+' && n.Places == 0 && len(n.Whole) > 7:
			return code, n
		case strings.ContainsAny(text, "eE") && bareExponentPattern.MatchString(text):
			return bareExponent, n
		case strings.ContainsAny(text, "eE"):
			return floatNumber, n
		case n.Places == 3 && n.Whole != "" && len(n.Whole) <= 3:
			return pointGrouped, n
		default:
			return plainNumber, n
		}
	}
	return spellOther(text), value.Number{}
}

func spellOther(text string) spelling {
	if len(text) > 40 && !strings.HasPrefix(text, `\x`) {
		return word
	}
	if known, ok := fixedWords[strings.ToLower(text)]; ok {
		return known
	}
	if kind, ok := value.TimeKind(asISO(text)); ok {
		return map[value.Kind]spelling{value.Date: isoDate, value.Timestamp: isoTimestamp, value.Timestamptz: zonedTimestamp}[kind]
	}
	switch {
	case commaDecimal.MatchString(text):
		return commaNumber
	case (groupedBy["."].MatchString(text) || groupedBy[","].MatchString(text)) && !spacedDigits.MatchString(text) &&
		strings.Count(text, ".") != 3:
		return groupedNumber // three points are more likely an IP address
	case dayMonthYear.MatchString(text):
		return localDate
	case timeOfDayPattern.MatchString(text):
		return timeOfDay
	case uuidPattern.MatchString(text):
		return uuidText
	case bytesPattern.MatchString(text):
		return hexBytes
	default:
		return word
	}
}

// asISO rewrites a date that can be read in only one way, such as 2024/01/31 or 31 Jan 2024.
func asISO(text string) string {
	switch {
	case len(text) > 4 && text[4] == '/' && slashedISO.MatchString(text):
		return strings.Replace(text, "/", "-", 2)
	case len(text) < len("1 Jan 2024") || text[4] == '-' && text[7] == '-' && text[5] <= '9':
		return text
	}
	for _, form := range []*regexp.Regexp{dayFirstNamed, monthFirstNamed} {
		if parts := form.FindStringSubmatch(text); parts != nil {
			part := func(name string) string { return parts[form.SubexpIndex(name)] }
			numbered := fmt.Sprintf("%s/%d/%s%s", part("day"), monthNumbers[strings.ToLower(part("month"))], part("year"), part("clock"))
			if dayMonthYear.MatchString(numbered) && monthNumbers[strings.ToLower(part("month"))] > 0 {
				return isoTime(numbered, DayFirst)
			}
		}
	}
	return text
}

// monthNumbers has the months in English, German, French and Spanish, which give no name to two different months.
var monthNumbers = func() map[string]int {
	numbers := map[string]int{}
	for i, names := range []string{
		"jan january januar janv janvier ene enero", "feb february februar févr février febrero", "mar march mär mrz märz mars marzo",
		"apr april avr avril abr abril", "may mai mayo", "jun june juni juin junio", "jul july juli juil juillet julio",
		"aug august août ago agosto", "sep sept september septembre septiembre", "oct october okt oktober octobre octubre",
		"nov november novembre noviembre", "dec december dez dezember déc décembre dic diciembre",
	} {
		for name := range strings.FieldsSeq(names) {
			numbers[name] = i + 1
		}
	}
	return numbers
}()

// negativeAmount needs the cents, since (5) may be a footnote and 5- half of a range.
var negativeAmount = regexp.MustCompile(`^(?:\((` + amountPattern + `)\)|(` + amountPattern + `)-|−(\d.*))$`)

const amountPattern = `\d[\d.,' \x{a0}\x{202f}]*[.,]\d\d`

// withLeadingMinus rewrites a negative number as accounts write it, (7.00) or 7.00-, or with a typographer's minus sign.
func withLeadingMinus(text string) string {
	if !strings.HasSuffix(text, ")") && !strings.HasSuffix(text, "-") && !strings.HasPrefix(text, "−") {
		return text
	}
	return negativeAmount.ReplaceAllString(text, "-$1$2$3")
}

// pointDecimal rewrites a number to use a decimal point and no grouping. Text that is not a valid number stays invalid.
func pointDecimal(text, separator string) string {
	if groupedBy[separator].MatchString(text) {
		text = strings.Map(func(r rune) rune {
			if r >= '0' && r <= '9' || r == '-' || string(r) == separator {
				return r
			}
			return -1
		}, text)
	}
	if separator == "," && !strings.Contains(text, ".") {
		return strings.Replace(text, ",", ".", 1)
	}
	return text
}

// isoTime rewrites a date or a timestamp from the given order into ISO 8601.
func isoTime(text string, order DateOrder) string {
	parts := dayMonthYear.FindStringSubmatch(text)
	if parts == nil {
		return asISO(text)
	}
	day, month := atoi(parts[1]), atoi(parts[3])
	if order == MonthFirst {
		day, month = month, day
	}
	date := fmt.Sprintf("%s-%02d-%02d", parts[4], month, day)
	if parts[5] == "" {
		return date
	}
	hour := atoi(parts[5])
	if half := strings.ToLower(parts[7]); half != "" && hour <= 12 {
		hour %= 12
		if half == "p" {
			hour += 12
		}
	}
	return fmt.Sprintf("%s %02d%s", date, hour, parts[6])
}

// atoi reads digits that a pattern has matched.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
