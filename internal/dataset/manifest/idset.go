package manifest

// IDSet is a set of row ids.
type IDSet []uint64

// NewIDSet returns an empty set that can hold the ids up to highest.
func NewIDSet(highest int64) IDSet { return make(IDSet, highest/64+1) }

// Has reports whether an id is in the set.
func (s IDSet) Has(id int64) bool { return s[id/64]&(1<<(id%64)) != 0 }

// Add puts an id in the set.
func (s IDSet) Add(id int64) (isNew bool) {
	isNew = !s.Has(id)
	s[id/64] |= 1 << (id % 64)
	return isNew
}
