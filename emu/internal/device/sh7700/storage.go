package sh7700

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Setting is a register that controls something which an emulator does not have, such as a pin or
// a wait state. It reads back what was written.
type Setting struct {
	Name  string
	Reset uint32
	// Fixed has the bits that a write leaves as they are.
	Fixed uint32
}

// Settings is a bank of them, by their offsets.
type Settings map[uint64]Setting

// maxSettingsSize bounds the offsets of Settings.
const maxSettingsSize = 64

// Names gives each register's name.
func (s Settings) Names() map[uint64]string {
	names := map[uint64]string{}
	for offset, setting := range s {
		names[offset] = setting.Name
	}
	return names
}

type storage struct {
	settings Settings
	values   [maxSettingsSize]uint32
}

// NewStorage makes a device of settings. Its other offsets read as 0.
func NewStorage(host device.Host, settings Settings) device.Device {
	s := &storage{settings: settings}
	device.Keep(host.States(), "sh7700 settings", &s.values)
	for offset, setting := range settings {
		s.values[offset] = setting.Reset
	}
	return s
}

func (s *storage) Read(offset uint64, _ int) uint64 {
	if _, ok := s.settings[offset]; !ok {
		return 0
	}
	return uint64(s.values[offset])
}

func (s *storage) Write(offset uint64, _ int, value uint64) {
	if setting, ok := s.settings[offset]; ok {
		s.values[offset] = setting.Reset&setting.Fixed | uint32(value)&^setting.Fixed
	}
}
