package journal

import "github.com/hindsight-debugger/hindsight/emu/engine"

// Checkpoint is the state at the end of a segment, apart from the pages.
type Checkpoint struct {
	engine.Snapshot
	Screen *engine.Screen
	// Printed is the number of bytes that the console has printed.
	Printed uint64
	// Devices means something only to the build that recorded it. A replay
	// does not need it; a branch does.
	Devices []byte
}

// Encode gives the checkpoint's stored form.
func (c *Checkpoint) Encode() []byte {
	data := appendNumbers(nil, c.Position, uint64(c.CPU), c.MemoryHash, c.Printed)
	for _, state := range c.States {
		data = appendNumbers(data, state...)
	}
	data = appendNumbers(data, uint64(len(c.Seen)))
	for _, seen := range c.Seen {
		size := uint64(seen.Size)
		if seen.BigEndian {
			size |= seenBigEndian
		}
		data = appendNumbers(data, seen.Phys, size, seen.Value)
	}
	return appendBytes(appendScreen(data, c.Screen), c.Devices)
}

const seenBigEndian = 16

// DecodeCheckpoint reads a stored checkpoint of a machine of a valid shape.
func DecodeCheckpoint(data []byte, shape *engine.Shape) (*Checkpoint, error) {
	in, c := input{data: data}, &Checkpoint{}
	c.Position, c.CPU, c.MemoryHash, c.Printed = in.number(), int(in.below(uint64(shape.CPUs))), in.number(), in.number()
	for range shape.CPUs {
		state := make([]uint64, shape.Words)
		for i := range state {
			state[i] = in.number()
		}
		c.States = append(c.States, state)
	}
	for range in.below(engine.MaxSeen + 1) {
		phys, size := in.number(), in.number()
		c.Seen = append(c.Seen, engine.Seen{Phys: phys, Value: in.number(), Size: uint8(size % seenBigEndian), BigEndian: size&seenBigEndian != 0})
	}
	c.Screen, c.Devices = in.screen(), in.bytes()
	return c, in.finish()
}
