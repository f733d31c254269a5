package audit

// idSet is a set of row ids, each from 1 to the size that it was made for.
type idSet []uint64

func newIDSet(rows int64) idSet { return make(idSet, rows/64+1) }

func (s idSet) has(id int64) bool { return s[id/64]&(1<<(id%64)) != 0 }

func (s idSet) add(id int64) (isNew bool) {
	isNew = !s.has(id)
	s[id/64] |= 1 << (id % 64)
	return isNew
}
