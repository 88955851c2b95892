// Package store keeps a recording in one file: a bbolt database whose values
// are compressed with zstd and checksummed. It holds bytes and knows no CPU.
//
// A recording is a header, named files, a note, consecutive segments and, once
// the run has ended, an outcome. A [Writer] commits as it goes, so a file whose
// writer died opens, and lacks only its outcome and its last moments. A
// [Reader] trusts nothing in the file: what it cannot prove intact is an error.
//
// docs/format.md describes the layout. Read value.go first, then writer.go and
// reader.go; pagemap.go finds a page's version, and trim.go drops old history.
package store

// Format is the version of the files that this package writes, and the newest
// that it reads.
const Format = 1

// PageSize is the size of a page of guest memory.
const PageSize = 4096

// Limits that the writer and the reader both enforce, so that a small hostile
// file cannot make its reader allocate without bound.
const (
	maxFileSize    = 1 << 30   // one named file
	maxConsoleSize = 1 << 30   // all console output before the first segment
	maxPartSize    = 256 << 20 // a segment's events, summary, checkpoint or console
	maxRecordSize  = 16 << 20  // the header, note, outcome or list of files; one block
	maxFiles       = 1 << 16
	maxBlocks      = 1 << 24
	maxTables      = 1 << 14 // of tablePages pages each: 64 GiB of memory
)

// A Segment is the history from position Start to position End, and the state
// at End. Any segment may be empty; the first always is, as it is only the base
// state from which the second starts.
type Segment struct {
	Start, End uint64
	Events     []byte
	Summary    []byte
	// Checkpoint is the state at End, memory aside.
	Checkpoint []byte
	// Console is the guest's output. When history is dropped, the output of the
	// dropped segments is joined end to end and becomes that of the first.
	Console []byte
	// Blocks is the code that this segment adds. An id seen before is ignored.
	Blocks []Block
	// Pages are those changed in the segment, as they are at End, in any order.
	Pages []Page
	// Fetch, if not nil, supplies those pages that have no Data, one at a time,
	// so that a whole machine's memory need not be held at once.
	Fetch func(number uint64) ([]byte, error)
}

// A Block is a piece of code. Blocks with consecutive ids compress together.
type Block struct {
	ID   uint64
	Data []byte
}

// A Page is PageSize bytes of guest memory.
type Page struct {
	Number uint64
	Data   []byte
}

// A File travels with the recording: the firmware, or a source file. Its name is
// any string, and must not be trusted as a path.
type File struct {
	Name string
	Data []byte
}
