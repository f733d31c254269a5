package v1alpha1_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

func TestParametersAreWrittenAsTheyWereRead(t *testing.T) {
	const written = `["7",9007199254740993,null,"null",""]`
	want := []v1alpha1.Parameter{{Text: "7"}, {Text: "9007199254740993", Number: true}, {Null: true}, {Text: "null"}, {}}
	var got []v1alpha1.Parameter
	if err := json.Unmarshal([]byte(written), &got); err != nil || !slices.Equal(got, want) {
		t.Fatalf("read %+v: %v", got, err)
	}
	if again, err := json.Marshal(got); err != nil || string(again) != written {
		t.Errorf("wrote %s: %v", again, err)
	}
	if err := json.Unmarshal([]byte(`[true]`), &got); err == nil {
		t.Error("a boolean was read")
	}
}
