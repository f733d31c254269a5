package jsonval_test

import (
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
)

func TestNormaliseWritesWhatPostgreSQLDoes(t *testing.T) {
	for written, want := range map[string]string{
		`{"bb":1, "a":[1.50,null], "bb":2}`: `{"a": [1.50, null], "bb": 2}`, `{"b":1,"aa":2}`: `{"b": 1, "aa": 2}`,
		`"\u00e9\n\/"`: `"é\n/"`, ` 1e2 `: `100`, `[]`: `[]`, `{"a":`: "", `"\u0000"`: "",
	} {
		if got, err := jsonval.Normalise(written); (err != nil) != (want == "") || err == nil && got != want {
			t.Errorf("%s: got %s, %v, want %s", written, got, err, want)
		}
	}
}

func TestContains(t *testing.T) {
	for _, c := range []struct {
		whole, part string
		want        bool
	}{
		{`{"a": {"b": 1, "c": 2}}`, `{"a": {"b": 1.0}}`, true}, {`{"a": {"b": 1}}`, `{"b": 1}`, false}, {`[1, 2]`, `[2, 2]`, true},
		{`["a"]`, `"a"`, true}, {`"a"`, `["a"]`, false}, {`{"k": ["a"]}`, `{"k": "a"}`, false}, {`[[1]]`, `[1]`, false}, {`{}`, `{}`, true},
	} {
		if got := jsonval.Contains(c.whole, c.part); got != c.want {
			t.Errorf("%s @> %s: got %t", c.whole, c.part, got)
		}
	}
}
