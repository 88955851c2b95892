package loader

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

const uImageMagic = "\x27\x05\x19\x56"

// uImageHeader is what mkimage puts before a legacy image. It is big-endian on every target.
type uImageHeader struct {
	Magic, HeaderCRC, Time, Size, Load, Entry, DataCRC uint32
	OS, Arch, Type, Compression                        uint8
	Name                                               [32]byte
}

func (img *Image) parseUImage(opts Options) error {
	var h uImageHeader
	n, err := binary.Decode(img.Data, binary.BigEndian, &h)
	if err != nil {
		return errors.New("the uImage is cut short inside its header; copy or build it again")
	}
	if need := uint64(n) + uint64(h.Size); need > uint64(len(img.Data)) {
		return fmt.Errorf("the uImage is cut short: it has %d bytes of %d; copy or build it again", len(img.Data), need)
	}
	payload := img.Data[n:][:h.Size]
	switch {
	case len(payload) == 0:
		return errors.New("the uImage holds no data; build it again")
	case crc32.ChecksumIEEE(payload) != h.DataCRC:
		return errors.New("the uImage's data does not match its checksum; copy or build it again")
	case h.Compression != 0:
		return errors.New("the uImage is compressed; make it with mkimage -C none")
	}
	load := uint64(h.Load)
	if opts.HasLoadAddress {
		load = opts.LoadAddress
	}
	img.Segments = []Segment{flatSegment(load, payload)}
	img.Entry, img.HasEntry = load+uint64(h.Entry)-uint64(h.Load), true
	return nil
}
