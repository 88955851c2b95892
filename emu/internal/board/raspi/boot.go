package raspi

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/raspi/internal/fdt"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/bcm2836"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

const (
	// kernelAddr is where the boot firmware puts kernel7.img, and atagsAddr the ATAGs.
	kernelAddr = 0x8000
	atagsAddr  = 0x100
	// handOverAddr is for the initrd and device tree: out of the way of a kernel that unpacks
	// itself, and inside the memory that it maps first.
	handOverAddr = 128 << 20

	pageSize = 0x1000

	// efARMBE8 marks a big-endian ELF whose instructions are little-endian, as ARMv7's always are.
	efARMBE8 = 0x00800000
)

// boot does the work of the boot firmware, and holds the outcome.
type boot struct {
	builder board.Builder
	config  *board.Config
	memory  uint64 // the ARM's share of RAM
	// segments is what the image occupies.
	segments []loader.Segment

	entry uint32
	// parameters is the address of the ATAGs or device tree.
	parameters uint32
	// The program may use the memory from freeStart to freeEnd as heap and stack.
	freeStart, freeEnd uint64
	// handedOver is the end of the initrd and device tree, or 0.
	handedOver uint64
	initrd     struct{ start, size uint32 }
}

func load(b board.Builder, config *board.Config, memory uint32) (*boot, error) {
	s := &boot{builder: b, config: config, memory: uint64(memory), entry: kernelAddr, freeEnd: uint64(memory)}
	for _, step := range []func() error{s.loadImage, s.loadInitrd, s.loadParameters} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func alignUp(n, alignment uint64) uint64 { return (n + alignment - 1) &^ (alignment - 1) }

func (s *boot) loadImage() error {
	image := s.config.Image
	if image == nil {
		return nil
	}
	if image.BigEndian && image.Flags&efARMBE8 == 0 {
		return fmt.Errorf("%s has big-endian instructions, which no Cortex-A7 runs; link it with --be8", image.Name)
	}
	s.segments = []loader.Segment{{Addr: kernelAddr, Data: image.Data, Size: uint64(len(image.Data))}}
	if entry, placed := image.Start(); placed {
		s.segments, s.entry = image.Segments, uint32(entry)
	}
	for _, segment := range s.segments {
		if err := s.builder.Load("a segment of "+image.Name, segment.Addr, segment.Data, segment.Size); err != nil {
			return err
		}
		s.freeStart = max(s.freeStart, alignUp(segment.Addr+segment.Size, 8))
	}
	if s.freeStart > s.freeEnd {
		s.freeStart, s.freeEnd = 0, 0
	}
	return nil
}

// handOver puts data in free memory, on pages of its own, and returns its address.
func (s *boot) handOver(what string, data []byte) (uint32, error) {
	addr := alignUp(max(min(handOverAddr, s.memory/2), s.freeStart, s.handedOver), pageSize)
	s.handedOver = addr + uint64(len(data))
	if s.freeEnd == 0 || s.handedOver > s.memory {
		return 0, fmt.Errorf("there is no room for %s of %d bytes above the firmware; give more --ram, or link the firmware lower", what, len(data))
	}
	s.freeEnd = min(s.freeEnd, addr)
	return uint32(addr), s.builder.Load(what, addr, data, 0)
}

// loadInitrd joins the modules, as the boot firmware joins several initramfs files.
func (s *boot) loadInitrd() (err error) {
	var data []byte
	for _, module := range s.config.Modules {
		data = append(append(data, make([]byte, -len(data)&3)...), module.Data...)
	}
	if len(data) > 0 {
		s.initrd.size = uint32(len(data))
		s.initrd.start, err = s.handOver("the initrd", data)
	}
	return err
}

func (s *boot) loadParameters() (err error) {
	if s.config.DTB != nil {
		tree, err := s.deviceTree()
		if err != nil {
			return fmt.Errorf("--dtb: %w", err)
		}
		s.parameters, err = s.handOver("the device tree", tree)
		return err
	}
	tags := s.atags()
	end := atagsAddr + uint64(len(tags))
	inTheWay := func(segment loader.Segment) bool { return segment.Addr < end && segment.Addr+segment.Size > atagsAddr }
	if slices.ContainsFunc(s.segments, inTheWay) {
		s.parameters, err = s.handOver("the ATAGs", tags)
		return err
	}
	s.parameters = atagsAddr
	return s.builder.Load("the ATAGs", atagsAddr, tags, 0)
}

// The tags of Linux's boot protocol from before device trees.
const (
	atagCore     = 0x54410001
	atagMem      = 0x54410002
	atagSerial   = 0x54410006
	atagRevision = 0x54410007
	atagCmdline  = 0x54410009
	atagInitrd2  = 0x54420005
)

func littleEndian(words ...uint32) (data []byte) {
	for _, word := range words {
		data = binary.LittleEndian.AppendUint32(data, word)
	}
	return data
}

func (s *boot) atags() (tags []byte) {
	add := func(tag uint32, body []byte) {
		words := (len(body) + 3) / 4
		tags = slices.Concat(tags, littleEndian(uint32(2+words), tag), body, make([]byte, 4*words-len(body)))
	}
	add(atagCore, littleEndian(0, 0, 0))
	add(atagMem, littleEndian(uint32(s.memory), 0))
	if s.initrd.size != 0 {
		add(atagInitrd2, littleEndian(s.initrd.start, s.initrd.size))
	}
	if s.config.Append != "" {
		add(atagCmdline, append([]byte(s.config.Append), 0))
	}
	add(atagSerial, littleEndian(bcm2836.BoardSerial, 0))
	add(atagRevision, littleEndian(bcm2836.BoardRevision))
	return append(tags, littleEndian(0, 0)...)
}

// cells spells a number in as many cells as a property of the root, such as "#size-cells", asks for.
func cells(root *fdt.Node, property string, value uint32) []uint32 {
	if slices.Equal(root.Get(property), []byte{0, 0, 0, 2}) {
		return []uint32{0, value}
	}
	return []uint32{value}
}

// deviceTree fills in what the tree's author could not know.
func (s *boot) deviceTree() ([]byte, error) {
	tree, err := fdt.Parse(s.config.DTB)
	if err != nil {
		return nil, err
	}
	root := tree.Root
	memory := root.Child("memory")
	memory.SetString("device_type", "memory")
	memory.SetCells("reg", append(cells(root, "#address-cells", 0), cells(root, "#size-cells", uint32(s.memory))...)...)

	chosen := root.Child("chosen")
	if s.config.Append != "" {
		chosen.SetString("bootargs", s.config.Append)
	}
	if s.initrd.size != 0 {
		chosen.SetCells("linux,initrd-start", s.initrd.start)
		chosen.SetCells("linux,initrd-end", s.initrd.start+s.initrd.size)
	}

	root.SetString("serial-number", fmt.Sprintf("%016x", bcm2836.BoardSerial))
	system := root.Child("system")
	system.SetCells("linux,revision", bcm2836.BoardRevision)
	system.SetCells("linux,serial", 0, bcm2836.BoardSerial)
	return tree.Bytes(), nil
}
