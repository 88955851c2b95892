package boot

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
)

// Offsets in struct boot_params. From setup_sects on, the file has them too.
const (
	origVideoMode     = 0x006
	origVideoCols     = 0x007
	origVideoLines    = 0x00e
	origVideoIsVGA    = 0x00f
	origVideoPoints   = 0x010
	acpiRSDPAddr      = 0x070
	altMemK           = 0x1e0
	e820Entries       = 0x1e8
	setupSects        = 0x1f1
	syssize           = 0x1f4
	headerJump        = 0x200
	headerMagic       = 0x202
	protocolVersion   = 0x206
	typeOfLoader      = 0x210
	loadflags         = 0x211
	code32Start       = 0x214
	ramdiskImage      = 0x218
	ramdiskSize       = 0x21c
	cmdLinePtr        = 0x228
	initrdAddrMax     = 0x22c
	kernelAlignment   = 0x230
	relocatableKernel = 0x234
	cmdlineSize       = 0x238
	prefAddress       = 0x258
	initSize          = 0x260
	e820Table         = 0x2d0
)

const sectorSize = 512

func isLinux(file []byte) bool {
	return len(file) >= 2*sectorSize && string(file[headerMagic:][:4]) == "HdrS"
}

// bootParams is the zero page.
type bootParams []byte

func (p bootParams) atLeast(version uint16) bool { return le.Uint16(p[protocolVersion:]) >= version }

// dword returns a field that appeared in a version of the protocol, or what older
// kernels imply.
func (p bootParams) dword(field int, since uint16, before uint64) uint64 {
	if !p.atLeast(since) {
		return before
	}
	return uint64(le.Uint32(p[field:]))
}

// bootLinux follows the 32-bit boot protocol: the real-mode setup code does not run.
func (b *booter) bootLinux() (Entry, error) {
	const loadedHigh, undefinedLoader, bootCS = 1, 0xff, 0x10
	file := b.Kernel.Data
	p := make(bootParams, pageSize)
	copy(p[setupSects:], file[setupSects:headerMagic+int(file[headerJump+1])])
	if !p.atLeast(0x202) || p[loadflags]&loadedHigh == 0 {
		return Entry{}, errors.New("the kernel is a zImage or older than Linux boot protocol 2.02; build a bzImage")
	}
	if limit := p.dword(cmdlineSize, 0x206, 255); uint64(len(b.CommandLine)) > limit {
		return Entry{}, fmt.Errorf("the kernel takes a command line of at most %d bytes; shorten --append", limit)
	}
	if err := b.placeLinuxKernel(p); err != nil {
		return Entry{}, err
	}
	if err := b.placeInitrd(p); err != nil {
		return Entry{}, err
	}
	p[typeOfLoader] = undefinedLoader
	b.describeMachine(p)
	params := b.placeLow(func(base uint32) []byte {
		le.PutUint32(p[cmdLinePtr:], base+pageSize)
		return slices.Concat(p, cString(b.CommandLine))
	})
	return Entry{EIP: le.Uint32(p[code32Start:]), ESI: params, CodeSelector: bootCS}, nil
}

func (b *booter) placeLinuxKernel(p bootParams) error {
	const paragraph = 16
	sectors := uint64(p[setupSects])
	if sectors == 0 {
		sectors = 4
	}
	file, start := b.Kernel.Data, (1+sectors)*sectorSize
	// Some builds round syssize up, or count .bss in it: only a gross shortfall is a cut.
	if size := uint64(len(file)); start >= size || 2*(size-start) < paragraph*p.dword(syssize, 0x204, 0) {
		return fmt.Errorf("the kernel is cut short after %d bytes; copy or build it again", size)
	}
	code := file[start:]
	if err := b.placeKernel(bios.ExtendedMemory, code, uint64(len(code))); err != nil {
		return err
	}
	// The kernel unpacks itself at its preferred address, or above it.
	runsAt := max(p.dword(prefAddress, 0x20a, 0), bios.ExtendedMemory)
	if p[relocatableKernel] != 0 {
		runsAt = alignUp(runsAt, max(1, p.dword(kernelAlignment, 0x205, 1)))
	}
	b.next = max(b.next, runsAt+p.dword(initSize, 0x20a, 0))
	if b.next > b.ram {
		return fmt.Errorf("the kernel needs %d MiB of RAM to unpack itself; give more with --ram", b.next>>20+1)
	}
	return nil
}

// initrd joins the modules, as Linux takes several cpio archives.
func (b *booter) initrd() []byte {
	var joined []byte
	for _, m := range b.Modules {
		joined = append(joined, make([]byte, -len(joined)&3)...)
		joined = append(joined, m.Data...)
	}
	return joined
}

// placeInitrd puts the initrd as high as the kernel allows.
func (b *booter) placeInitrd(p bootParams) error {
	initrd := b.initrd()
	if len(initrd) == 0 {
		return nil
	}
	top := min(b.ram, p.dword(initrdAddrMax, 0x203, 0x37ffffff)+1)
	size := uint64(len(initrd))
	if alignUp(b.next, pageSize)+size > top {
		return fmt.Errorf("the initrd of %d bytes does not fit between the kernel and %#x; give more with --ram", size, top)
	}
	at := (top - size) &^ (pageSize - 1)
	b.write(at, initrd)
	le.PutUint32(p[ramdiskImage:], uint32(at))
	le.PutUint32(p[ramdiskSize:], uint32(size))
	return nil
}

// describeMachine fills in what the setup code would have asked the BIOS.
func (b *booter) describeMachine(p bootParams) {
	p[origVideoMode], p[origVideoIsVGA], p[origVideoPoints] = 3, 1, 16
	p[origVideoCols], p[origVideoLines] = bios.Columns, bios.Rows
	le.PutUint64(p[acpiRSDPAddr:], bios.RSDP)
	le.PutUint32(p[altMemK:], b.extendedKiB())
	ranges := b.Machine.MemoryMap()
	p[e820Entries] = byte(len(ranges))
	copy(p[e820Table:], encode(ranges))
}
