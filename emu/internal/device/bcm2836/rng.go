package bcm2836

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

const (
	rngControl   = 0x00
	rngStatus    = 0x04
	rngData      = 0x08
	rngThreshold = 0x0c
	rngIntMask   = 0x10

	rngWarmUpMask   = 0xfffff
	rngOneWordReady = 1 << 24
)

type rngState struct {
	control, warmUp, threshold, intMask uint32
	seed, drawn                         uint64
}

// RNG is the random number generator. Its numbers follow from the run's seed, and one is always
// ready.
type RNG struct{ rngState }

// NewRNG makes a generator seeded by the host.
func NewRNG(host device.Host) *RNG {
	r := &RNG{rngState{seed: host.Seed()}}
	device.Keep(host.States(), "bcm2835 RNG", &r.rngState)
	return r
}

// ReadWord implements apb.Peripheral.
func (r *RNG) ReadWord(offset uint64) uint32 {
	switch offset {
	case rngControl:
		return r.control
	case rngStatus:
		return rngOneWordReady | r.warmUp
	case rngData:
		r.drawn++
		return uint32(xxh3.HashSeed(binary.LittleEndian.AppendUint64(nil, r.drawn), r.seed))
	case rngThreshold:
		return r.threshold
	case rngIntMask:
		return r.intMask
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (r *RNG) WriteWord(offset uint64, value uint32) {
	switch offset {
	case rngControl:
		r.control = value
	case rngStatus:
		r.warmUp = value & rngWarmUpMask
	case rngThreshold:
		r.threshold = value
	case rngIntMask:
		r.intMask = value
	}
}
