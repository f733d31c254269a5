package source

// About is what a database says of a table besides its rows. It is shown in the gateway's catalogue, and never sent to a provider.
type About struct {
	// ID is how a Constraint of another table names this one. It is empty if only some of the rows are read.
	ID          string        `json:"id,omitempty"`
	Comment     string        `json:"comment,omitempty"`
	Columns     []AboutColumn `json:"columns,omitempty"`
	Constraints []Constraint  `json:"constraints,omitempty"`
}

// AboutColumn describes one column. Published is its name after Options.Rename.
type AboutColumn struct {
	Name      string `json:"name"`
	Published string `json:"published"`
	NotNull   bool   `json:"notNull,omitempty"`
	Comment   string `json:"comment,omitempty"`
}

// Constraint is a foreign key or, if it has no Target, a unique key. Its columns have the source's names.
type Constraint struct {
	Name          string   `json:"name"`
	Columns       []string `json:"columns"`
	Target        string   `json:"target,omitempty"`
	TargetColumns []string `json:"targetColumns,omitempty"`
}
