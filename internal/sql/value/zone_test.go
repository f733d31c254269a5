package value

import (
	"cmp"
	"testing"
	"time"
)

func TestAZoneIsReadAndWrittenAsInPostgreSQL(t *testing.T) {
	noon := time.Date(2024, 7, 1, 12, 0, 0, 0, time.UTC)
	for written, want := range map[string]string{
		"Europe/Berlin": "Europe/Berlin 2024-07-01 14:00:00+02", "america/new_york": "America/New_York 2024-07-01 08:00:00-04",
		"utc": "UTC 2024-07-01 12:00:00+00", "-7": "<-07>+07 2024-07-01 05:00:00-07", "5.5": "<+05:30>-05:30 2024-07-01 17:30:00+05:30",
		"+05:30": "+05:30 2024-07-01 06:30:00-05:30", "GMT-02:00": "GMT-02:00 2024-07-01 14:00:00+02",
		"<-07>+07": "<-07>+07 2024-07-01 05:00:00-07", "cet": "CET 2024-07-01 14:00:00+02",
		"Mars/Olympus": "", "Local": "", "": "", "../../etc/passwd": "", "NaN": "", "UTC+99": "",
	} {
		zone, shown, err := LoadZone(written)
		got := ""
		if err == nil {
			got = shown + " " + string(AppendInZone(nil, noon, cmp.Or(zone, time.UTC)))
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", written, got, want)
		}
	}
}
