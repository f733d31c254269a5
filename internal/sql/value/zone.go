package value

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // for an image that has no table of zones
)

var (
	utcNames  = regexp.MustCompile(`^(?i)((etc/)?(utc|uct|gmt|gmt[+-]?0|universal|zulu|greenwich)|z)$`)
	zoneWords = regexp.MustCompile(`[A-Za-z]+`)
	// As in POSIX, the offset counts westwards. JDBC sends GMT-02:00 for a JVM in GMT+02:00.
	posixZone = regexp.MustCompile(`^(?:<[^>]*>|[A-Za-z]*)([+-]?)(\d\d?)(?::([0-5]\d))?$`)
)

// LoadZone reads a value of PostgreSQL's TimeZone setting. It returns the zone, which is nil for UTC, and the name that SHOW gives.
func LoadZone(written string) (zone *time.Location, shown string, err error) {
	const mostHours = 24
	if utcNames.MatchString(written) {
		return nil, strings.Replace(strings.ToUpper(written), "ETC/", "Etc/", 1), nil
	}
	if hours, err := strconv.ParseFloat(written, 64); err == nil && math.Abs(hours) < mostHours {
		east := int(math.Round(hours*60)) * 60
		return fixedZone(east), "<" + string(AppendOffset(nil, east)) + ">" + westwards(east), nil
	}
	capitalised := zoneWords.ReplaceAllStringFunc(written, func(word string) string {
		return strings.ToUpper(word[:1]) + strings.ToLower(word[1:])
	})
	for _, name := range []string{written, capitalised, strings.ToUpper(written)} {
		if zone, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" && name != "localtime" {
			return zone, name, nil
		}
	}
	if m := posixZone.FindStringSubmatch(written); m != nil {
		hours, _ := strconv.Atoi(m[2])   // it is digits
		minutes, _ := strconv.Atoi(m[3]) // 0 if there are none
		west := (hours*60 + minutes) * 60
		if m[1] == "-" {
			west = -west
		}
		if hours < mostHours {
			return fixedZone(-west), strings.ToUpper(written), nil
		}
	}
	return nil, "", fmt.Errorf("%s is no time zone: give a name such as Europe/Berlin, or the hours east of Greenwich", Quote(written))
}

func fixedZone(east int) *time.Location {
	if east == 0 {
		return nil
	}
	return time.FixedZone("", east)
}

func westwards(east int) string {
	if east == 0 {
		return "-00"
	}
	return string(AppendOffset(nil, -east))
}

// AppendOffset writes seconds east of Greenwich as PostgreSQL does: +01, +05:30 or +00:53:28.
func AppendOffset(buffer []byte, east int) []byte {
	sign := '+'
	if east < 0 {
		sign, east = '-', -east
	}
	buffer = fmt.Appendf(buffer, "%c%02d", sign, east/3600)
	if east%3600 != 0 {
		buffer = fmt.Appendf(buffer, ":%02d", east/60%60)
	}
	if east%60 != 0 {
		buffer = fmt.Appendf(buffer, ":%02d", east%60)
	}
	return buffer
}

const outputLayout = "2006-01-02 15:04:05.999999"

// AppendInZone writes an instant as PostgreSQL does in a session with that zone.
func AppendInZone(buffer []byte, t time.Time, zone *time.Location) []byte {
	t = t.In(zone)
	_, east := t.Zone()
	if t.Year() == 0 { // the year before 1
		return append(AppendOffset(t.AppendFormat(append(buffer, "0001"...), outputLayout[len("2006"):]), east), " BC"...)
	}
	return AppendOffset(t.AppendFormat(buffer, outputLayout), east)
}

var instantInUTC = regexp.MustCompile(`\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?\+00\b`)

// MoveToZone rewrites the instants in the text of an array or a range, which is held in UTC.
func MoveToZone(held string, zone *time.Location) string {
	return instantInUTC.ReplaceAllStringFunc(held, func(instant string) string {
		t, err := time.Parse(outputLayout+"-07", instant)
		if err != nil {
			return instant
		}
		return string(AppendInZone(nil, t, zone))
	})
}
