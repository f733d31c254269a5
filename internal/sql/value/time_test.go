package value

import (
	"math/rand/v2"
	"testing"
)

func TestTheFastPathForTimesAgreesWithTheFullOne(t *testing.T) {
	rng, taken := rand.New(rand.NewPCG(1, 2)), 0
	for range 50_000 {
		text := []byte([]string{"2024-02-29", "2023-12-31 23:59:59", "0001-01-30 10:00:00.25+00", "1900-02-28 00:00:00.123456"}[rng.IntN(4)])
		text[rng.IntN(len(text))] = "0123469 .T+"[rng.IntN(11)]
		for _, kind := range []Kind{Date, Timestamp, Timestamptz} {
			if fast, ok := fromEngine(kind, string(text)); ok {
				taken++
				if full, err := parseTimeValue(kind, string(text)); err != nil || full != fast {
					t.Fatalf("%s as %s: %v, but in full %v, %v", text, kind, fast, full, err)
				}
			}
		}
	}
	if taken < 5000 {
		t.Errorf("the fast path was taken only %d times", taken)
	}
}
