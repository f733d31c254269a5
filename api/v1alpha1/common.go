package v1alpha1

import (
	"encoding/json"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
)

// Condition types. Ready, Reconciling and Stalled follow kstatus.
const (
	ConditionReady       = "Ready"
	ConditionReconciling = "Reconciling"
	ConditionStalled     = "Stalled"
	// ConditionComplete is True on a query that has any verdict, and on a waiver or a request that has been acted on.
	ConditionComplete = "Complete"
	// ConditionDeterrent says whether a contract makes cheating unprofitable.
	ConditionDeterrent = "Deterrent"
	// ConditionMeaningLost is True on a dataset whose columns may not mean what they do at their source. Others do not have it.
	ConditionMeaningLost = "MeaningLost"
	// ConditionStale is True on a dataset with a table that cannot be kept equal to its source, and on a query that read such a table.
	// Other objects do not have it. The same goes for the next four.
	ConditionStale = "Stale"
	// ConditionSourceGone is True on a dataset that goes on serving a table whose source was removed.
	ConditionSourceGone = "SourceGone"
	// ConditionWithheld is True on a dataset whose source has a new column or table, which the spec has yet to take or exclude.
	ConditionWithheld = "Withheld"
	// ConditionNotReplicated is True on a dataset with a table that names a publication, and is polled instead.
	ConditionNotReplicated = "NotReplicated"
	// ConditionErasureDelayed is True on a dataset with dead rows that are due to be erased, and cannot be yet.
	ConditionErasureDelayed = "ErasureDelayed"
	// ConditionContained is True on a provider that owes an audit.
	ConditionContained = "Contained"
)

// Annotations that users set.
const (
	// RestoredAnnotation marks an object that comes from a backup. Velero's label does the same.
	RestoredAnnotation = "spotcheck.dev/restored"
	// ResampleAnnotation makes a dataset draw a new sample each time its value changes.
	ResampleAnnotation = "spotcheck.dev/resample"
	// ReloadAnnotation makes a dataset read its sources again each time its value changes.
	ReloadAnnotation = "spotcheck.dev/reload"
	// SendToAnnotation on a Secret lists, with commas, the addresses that it may be sent to. With * it may go to any.
	SendToAnnotation = "spotcheck.dev/send-to"
	// AcceptStoreAnnotation lets a contract go on with a store that lacks some of its books. The StoreChanged message gives its value.
	AcceptStoreAnnotation = "spotcheck.dev/accept-store"
)

// Reference names an object in the same namespace.
type Reference struct {
	// Name is the object's name.
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:Pattern=`^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$`
	Name string `json:"name"`
}

// Observed is the part of a status that kstatus reads.
type Observed struct {
	// ObservedGeneration is the generation of the spec that this status describes.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions say what state the object is in, and why.
	// +listType=map
	// +listMapKey=type
	// +optional
	Conditions []metav1.Condition `json:"conditions,omitempty"`
}

// Ready returns the Ready condition or, until the manager has written one, a stand-in with no status.
func (o Observed) Ready() metav1.Condition {
	if c := meta.FindStatusCondition(o.Conditions, ConditionReady); c != nil {
		return *c
	}
	return metav1.Condition{Reason: string(reasons.Pending), Message: "The manager has not looked at it yet."}
}

// Column describes a column of a table or of a result.
type Column struct {
	// Name is the column's name.
	Name string `json:"name"`
	// Type is its PostgreSQL type.
	Type string `json:"type"`
}

// Cell is a value as canonical text, or null.
// +kubebuilder:validation:Type=string
// +nullable
type Cell struct {
	Text  string `json:"-"`
	Valid bool   `json:"-"`
}

// MarshalJSON writes a string, or null.
func (c Cell) MarshalJSON() ([]byte, error) {
	if !c.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(c.Text)
}

// UnmarshalJSON reads a string, or null.
func (c *Cell) UnmarshalJSON(data []byte) error {
	*c = Cell{Valid: string(data) != "null"}
	return json.Unmarshal(data, &c.Text)
}

// Reason is the reason of the Ready condition.
func (o Observed) Reason() reasons.Reason { return reasons.Reason(o.Ready().Reason) }
