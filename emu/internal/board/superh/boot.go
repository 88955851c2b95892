package superh

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// p1 is where physical memory appears untranslated, whatever the MMU does.
const p1 = 0x80000000

// Boot loads the firmware. An image that fills the reset vector starts there, on its own. Any other
// starts at its entry under the built-in stub, with its stack below the physical address stackTop.
func (s *System) Boot(config *board.Config, stackTop uint64) error {
	launch := sh3.Launch{Entry: sh3.ResetVector, Stack: p1 | stackTop, Console: s.console}
	if image := config.Image; image != nil {
		if err := refuseFloat(image); err != nil {
			return err
		}
		segments, entry := place(image)
		for _, segment := range segments {
			what := image.Name + ": a segment"
			if err := s.Load(what, sh3.Physical(segment.Addr), segment.Data, segment.Size); err != nil {
				return err
			}
		}
		if slices.ContainsFunc(segments, fillsResetVector) {
			return nil
		}
		if entry>>32 != 0 {
			return fmt.Errorf("%s starts at %#x, beyond the SH3's 32 bits; check --load-address", image.Name, entry)
		}
		launch.Entry, launch.Args = entry, append([]string{filepath.Base(image.Name)}, config.Args...)
	}
	s.cpu.StartUnderStub(launch)
	return nil
}

// cardSignature begins an image for the CARD-E09A's boot loader.
const cardSignature = "SEIKO EPSON CARD-PCE"

type cardHeader struct {
	Signature      [len(cardSignature)]byte
	_, Load, Entry uint32
}

// place says where an image goes and where it starts. A raw one that has neither a load address
// nor a header is a ROM's content.
func place(image *loader.Image) (segments []loader.Segment, entry uint64) {
	segments = slices.DeleteFunc(slices.Clone(image.Segments), isStackMarker)
	entry, _ = image.Start()
	if image.Format != loader.Raw {
		return segments, entry
	}
	var header cardHeader
	if _, err := binary.Decode(image.Data, binary.LittleEndian, &header); err == nil && string(header.Signature[:]) == cardSignature {
		entry = uint64(header.Entry)
	} else {
		header.Load = sh3.ResetVector
	}
	if len(segments) == 0 {
		segments = []loader.Segment{{Addr: uint64(header.Load), Data: image.Data, Size: uint64(len(image.Data))}}
	}
	return segments, entry
}

// isStackMarker finds the word that sh-elf-ld's default script puts at _stack, which is 0x3fffff00
// unless the user says otherwise. Nothing reads it, and no board has memory there.
func isStackMarker(s loader.Segment) bool {
	return s.Size == 4 && (string(s.Data) == "\xde\xad\xde\xad" || string(s.Data) == "\xad\xde\xad\xde")
}

func fillsResetVector(s loader.Segment) bool { return sh3.Physical(s.Addr) == 0 && len(s.Data) > 0 }

// loadsBelow reports whether any of an image goes below a physical address.
func loadsBelow(image *loader.Image, limit uint64) bool {
	segments, _ := place(image)
	return slices.ContainsFunc(segments, func(s loader.Segment) bool { return sh3.Physical(s.Addr) < limit })
}
