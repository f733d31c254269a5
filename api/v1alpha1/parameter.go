package v1alpha1

import "encoding/json"

// Parameter is the value of one of a query's parameters: a string, a whole number, or null.
// +kubebuilder:validation:XIntOrString
// +kubebuilder:validation:Type=""
// +kubebuilder:validation:MaxLength=4096
type Parameter struct {
	// Text is the value, unless Null is set.
	Text string `json:"-"`
	Null bool   `json:"-"`
	// Number says that it was written without quotes. It is written back the same way, or an update would look like a change.
	Number bool `json:"-"`
}

// MarshalJSON writes the value as it was read.
func (p Parameter) MarshalJSON() ([]byte, error) {
	switch {
	case p.Null:
		return []byte("null"), nil
	case p.Number:
		return json.Marshal(json.Number(p.Text))
	default:
		return json.Marshal(p.Text)
	}
}

// UnmarshalJSON reads a string, a number or null.
func (p *Parameter) UnmarshalJSON(data []byte) error {
	var number json.Number
	switch *p = (Parameter{}); {
	case string(data) == "null":
		p.Null = true
		return nil
	case len(data) > 0 && data[0] == '"':
		return json.Unmarshal(data, &p.Text)
	}
	err := json.Unmarshal(data, &number)
	p.Text, p.Number = number.String(), true
	return err
}
