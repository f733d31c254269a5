package value

import (
	"errors"
	"strings"
	"time"
)

// Instant returns the canonical value of t as a date, timestamp or timestamptz.
func Instant(k Kind, t time.Time) (Value, error) {
	t = t.UTC()
	switch {
	case t.Year() < 1 || t.Year() > 9999:
		return Value{}, errors.New("outside the years 1 to 9999")
	case t.Nanosecond()%1000 != 0:
		return Value{}, errors.New("finer than a microsecond")
	case k == Timestamp:
		return String(t.Format("2006-01-02T15:04:05.999999")), nil
	case k == Timestamptz:
		return String(t.Format("2006-01-02T15:04:05.999999Z")), nil
	case !t.Equal(t.Truncate(24 * time.Hour)):
		return Value{}, errors.New("it has a time of day")
	default:
		return String(t.Format(time.DateOnly)), nil
	}
}

// fromEngine is the fast path for a time as PostgreSQL and MySQL write it in UTC. It is false for any other text.
func fromEngine(k Kind, text string) (Value, bool) {
	const shape, dateLength, longest = "0000-00-00 00:00:00", len(time.DateOnly), len("2006-01-02 15:04:05.999999")
	zone, length := "", len(shape)
	switch k {
	case Timestamptz:
		text, zone = strings.TrimSuffix(text, "+00"), "Z"
	case Date:
		length = dateLength
	}
	if len(text) < length || len(text) > longest {
		return Value{}, false
	}
	for i := range length {
		if text[i] != shape[i] && (shape[i] != '0' || text[i]-'0' > 9) {
			return Value{}, false
		}
	}
	two := func(at int) int { return int(text[at]-'0')*10 + int(text[at+1]-'0') }
	year, month, day := two(0)*100+two(2), two(5), two(8)
	const shortestMonth = 28
	if year == 0 || month < 1 || month > 12 || day < 1 ||
		day > shortestMonth && time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() != day {
		return Value{}, false
	}
	fraction := text[length:]
	if k == Date {
		return String(text), fraction == ""
	}
	isCanonical := fraction == "" || len(fraction) > 1 && fraction[0] == '.' && allDigits(fraction[1:]) && !strings.HasSuffix(fraction, "0")
	if !isCanonical || two(11) > 23 || two(14) > 59 || two(17) > 59 {
		return Value{}, false
	}
	return String(text[:dateLength] + "T" + text[dateLength+1:] + zone), true
}

func parseTimeValue(k Kind, text string) (Value, error) {
	t, written, err := parseTime(text)
	if err != nil {
		return Value{}, err
	}
	if _, offset := t.Zone(); written == Timestamptz && k != Timestamptz && offset != 0 {
		return Value{}, errors.New("it has a time zone, which only timestamptz keeps")
	}
	return Instant(k, t)
}

// TimeKind says whether text is written as a date, a timestamp or a timestamptz.
func TimeKind(text string) (Kind, bool) {
	_, kind, err := parseTime(text)
	return kind, err == nil
}

var errNotTime = errors.New("write it as 2024-12-31 or 2024-12-31 23:59:59")

// parseTime reads ISO 8601 as databases and RFC 3339 write it. No zone means UTC.
func parseTime(text string) (time.Time, Kind, error) {
	const dateLength = len(time.DateOnly)
	if len(text) < dateLength || text[4] != '-' {
		return time.Time{}, "", errNotTime
	}
	layout, kind := time.DateOnly, Date
	if clock := text[dateLength:]; clock != "" {
		if clock[0] != ' ' && clock[0] != 'T' {
			return time.Time{}, "", errNotTime
		}
		zone := ""
		if at := strings.IndexAny(clock[1:], "Z+- "); at >= 0 {
			clock, zone = clock[:at+1], clock[at+1:]
		}
		layout, kind = layout+clock[:1]+"15:04", Timestamp
		if strings.Count(clock, ":") > 1 {
			layout += ":05"
		}
		if zone != "" {
			layout, kind = layout+zoneLayout(zone), Timestamptz
		}
	}
	t, err := time.Parse(layout, text)
	if err != nil {
		return time.Time{}, "", errNotTime
	}
	return t, kind, nil
}

func zoneLayout(zone string) string {
	if rest, spaced := strings.CutPrefix(zone, " "); spaced {
		return " " + zoneLayout(rest)
	}
	switch {
	case zone == "UTC":
		return "UTC"
	case len(zone) == len("+08"):
		return "Z07"
	case len(zone) == len("+0800"):
		return "Z0700"
	case len(zone) == len("+08:00:00"):
		return "Z07:00:00"
	default:
		return "Z07:00"
	}
}

// TimeOfDayLayout writes the canonical text of a time of day, which sorts as the times do.
const TimeOfDayLayout = "15:04:05.999999"

func parseTimeOfDay(text string) (Value, error) {
	for _, layout := range []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM", "3:04:05PM", "3:04PM"} {
		t, err := time.Parse(layout, strings.ToUpper(text))
		switch {
		case err != nil:
		case t.Nanosecond()%1000 != 0:
			return Value{}, errors.New("finer than a microsecond")
		default:
			return String(t.Format(TimeOfDayLayout)), nil
		}
	}
	return Value{}, errors.New("write it from 00:00:00 to 23:59:59.999999")
}
