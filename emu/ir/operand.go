package ir

// The bits of the flags word that AddFlags and SubFlags give. A front end
// keeps the word in its state as it is, and the JIT then turns a compare and
// a branch into the host's. The layout is what an amd64 host makes cheapest.
const (
	FlagOverflow  = 1 << 0
	FlagCarry     = 1 << 8  // after a subtraction, a borrow
	FlagFiller    = 1 << 9  // set by AddFlags and SubFlags, and read by nothing
	FlagParity    = 1 << 10 // the result's low byte has an even number of ones
	FlagHalfCarry = 1 << 12 // out of bit 3
	FlagZero      = 1 << 14
	FlagSign      = 1 << 15
)

// Cond is a condition on a flags word, numbered as on x86. The names fit the
// flags of a subtraction.
type Cond uint8

// The conditions. Each odd one is the opposite of the one before.
const (
	Overflow Cond = iota
	NoOverflow
	LessU // FlagCarry
	GreaterEqualU
	Equal // FlagZero
	NotEqual
	LessEqualU
	GreaterU
	Negative
	NotNegative
	ParityEven
	ParityOdd
	LessS
	GreaterEqualS
	LessEqualS
	GreaterS
	numConds
)

// Not is the opposite condition.
func (c Cond) Not() Cond { return c ^ 1 }

// LaneOp is what a Lanes op does to each pair of lanes.
type LaneOp uint8

// The lane ops.
const (
	LaneAdd LaneOp = iota
	LaneSub
	LaneMul
	LaneMulHighU
	LaneMulHighS
	LaneAddSaturateU
	LaneAddSaturateS
	LaneSubSaturateU
	LaneSubSaturateS
	LaneMinU
	LaneMinS
	LaneMaxU
	LaneMaxS
	LaneAverageU // rounded up
	LaneEqual    // all ones or 0, as are the next two
	LaneGreaterU
	LaneGreaterS
	LaneShl // B is one count for all lanes, as for Shl; so for the next two
	LaneShr
	LaneSar
	LaneZipLow    // A0 B0 A1 B1 … from the lower halves; for 8-byte lanes, A
	LaneZipHigh   // the same from the upper halves; for 8-byte lanes, B
	LaneUnzipEven // A0 A2 … B0 B2 …; for 8-byte lanes, A
	LaneUnzipOdd  // A1 A3 … B1 B3 …; for 8-byte lanes, B
	numLaneOps
)

// Space is one of a CPU's views of memory. Each has its own translations, so
// a change of privilege flushes nothing. Spaces 0 to 2 mean what the front end
// likes.
type Space uint8

// The address spaces.
const (
	SpacePrivileged Space = iota
	SpaceUser
	SpaceOther
	SpaceIO // ports: watchpoints ignore it
	NumSpaces
)

// FetchSpace is the space that instructions are fetched from in a mode: the
// mode word's low two bits.
func FetchSpace(mode uint64) Space { return Space(mode & 3) }

// Access is the purpose of an address translation.
type Access uint8

// The kinds of access.
const (
	Read Access = iota
	Write
	Fetch
	NumAccesses
)

// MemOp says how a Load or Store accesses memory. Its low two bits are a Space.
type MemOp uint8

// The options of a MemOp.
const (
	BigEndian MemOp = 1 << 2
	// Modify marks the load of a read-modify-write, which is translated as a write.
	Modify MemOp = 1 << 3

	alignShift = 4
)

// In is a little-endian access of any alignment in a space.
func In(space Space) MemOp { return MemOp(space) }

// Aligned makes the access fault unless its address is a multiple of bytes,
// a power of two up to 64.
func (m MemOp) Aligned(bytes int) MemOp {
	m &= 1<<alignShift - 1
	for ; bytes > 1; bytes >>= 1 {
		m += 1 << alignShift
	}
	return m
}

// Space is the space accessed.
func (m MemOp) Space() Space { return Space(m & 3) }

// AlignMask has the address bits that must be 0.
func (m MemOp) AlignMask() uint64 { return 1<<(m>>alignShift) - 1 }
