package device

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// ErrOtherDevices means that a snapshot was taken of devices whose state has
// another shape.
var ErrOtherDevices = errors.New("the devices' state has changed shape since the snapshot was taken")

// States is the memory of all of a machine's devices.
type States struct {
	parts [][]byte
	shape xxh3.Hasher // of every part's name and type
}

// Keep makes *state part of the machine's snapshots. It must hold only
// integers, booleans, arrays and structs; fields need not be exported. Call it
// only while the machine is built. A snapshot is restored by overwriting
// *state, so nothing outside it may be derived from it and cached.
func Keep[State any](s *States, name string, state *State) {
	_, _ = s.shape.WriteString(name)
	s.describe(reflect.TypeFor[State]())
	s.parts = append(s.parts, unsafe.Slice((*byte)(unsafe.Pointer(state)), unsafe.Sizeof(*state)))
}

func (s *States) describe(t reflect.Type) {
	_, _ = fmt.Fprint(&s.shape, t.Kind(), t.Size())
	switch kind := t.Kind(); {
	case kind == reflect.Array:
		s.describe(t.Elem())
	case kind == reflect.Struct:
		for field := range t.Fields() {
			_, _ = s.shape.WriteString(field.Name)
			s.describe(field.Type)
		}
	case kind < reflect.Bool || kind > reflect.Uint64:
		panic("device state holds a " + t.String())
	}
}

// Snapshot copies all kept state.
func (s *States) Snapshot() []byte {
	snapshot := binary.LittleEndian.AppendUint64(nil, s.shape.Sum64())
	for _, part := range s.parts {
		snapshot = append(snapshot, part...)
	}
	return snapshot
}

// Restore overwrites all kept state, in a machine that has not run yet.
func (s *States) Restore(snapshot []byte) error {
	fresh := s.Snapshot()
	if len(snapshot) != len(fresh) || binary.LittleEndian.Uint64(snapshot) != s.shape.Sum64() {
		return ErrOtherDevices
	}
	snapshot = snapshot[8:]
	for _, part := range s.parts {
		snapshot = snapshot[copy(part, snapshot):]
	}
	return nil
}
