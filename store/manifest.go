package store

// maxSegments keeps arithmetic on segment indexes far from overflow.
const maxSegments = 1 << 40

// The manifest says what the file holds. Each commit rewrites it, and whatever
// it does not reach is not part of the recording. Since it reaches every value
// by explicit links, an absent value is always noticed.
type manifest struct {
	first, next int // the segments held
	blocks      int
	outcome     []byte // nil while the run is incomplete
}

// encode binds the manifest to its bbolt transaction. Free pages hold earlier
// manifests with good checksums, and a damaged link could lead to one.
func (m manifest) encode(transaction uint64) []byte {
	record := appendNumbers(nil, transaction, uint64(m.first), uint64(m.next), uint64(m.blocks))
	if m.outcome != nil {
		record = appendBytes(record, m.outcome)
	}
	return record
}

func decodeManifest(record []byte, transaction uint64) (manifest, error) {
	f := fields{rest: record}
	written := f.number()
	m := manifest{first: f.count(maxSegments), next: f.count(maxSegments), blocks: f.count(maxBlocks)}
	if f.more() {
		m.outcome = f.bytes()
	}
	if written != transaction || m.first >= m.next {
		f.fail()
	}
	return m, f.err
}
