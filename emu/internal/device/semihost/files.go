package semihost

import "bytes"

const (
	maxFiles = 32

	consoleName  = ":tt"
	featuresName = ":semihosting-features"
	// features announces SH_EXT_EXIT_EXTENDED and SH_EXT_STDOUT_STDERR.
	features = "SHFB\x03"

	// The modes of SYS_OPEN are those of fopen: four that read, four that write, four that append.
	modeReadBinary = 1
	modeWrite      = 4
	modeLast       = 11

	// chunkSize is how much guest memory is copied at a time, whatever length the guest asks for.
	chunkSize = 1024
)

type fileKind uint8

const (
	closed fileKind = iota
	consoleInput
	consoleOutput
	featureList
)

// file is what a handle stands for. Handles are indexes plus one, because 0 is not a valid one.
type file struct {
	kind     fileKind
	position uint32
}

// standardFiles serve firmware that uses descriptors 0 to 2 without opening them, as debug probes allow.
var standardFiles = [...]fileKind{consoleInput, consoleOutput, consoleOutput}

func (c call) file(handle uint32) *file {
	switch {
	case handle-1 < maxFiles && c.files[handle-1].kind != closed:
		return &c.files[handle-1]
	case handle < uint32(len(standardFiles)):
		return &file{kind: standardFiles[handle]}
	}
	return nil
}

// fileParams reads a parameter block that begins with a handle. It sets errno if it returns nil.
func (c call) fileParams(rest ...*uint32) *file {
	var handle uint32
	if !c.params(append([]*uint32{&handle}, rest...)...) {
		c.fail(eFAULT)
		return nil
	}
	f := c.file(handle)
	if f == nil {
		c.fail(eBADF)
	}
	return f
}

func (c call) open() uint32 {
	var addr, mode, length uint32
	if !c.params(&addr, &mode, &length) {
		return c.fail(eFAULT)
	}
	name := make([]byte, min(length, chunkSize))
	switch {
	case !c.Read(addr, name):
		return c.fail(eFAULT)
	case mode > modeLast:
		return c.fail(eINVAL)
	case string(name) == consoleName && mode < modeWrite:
		return c.newHandle(consoleInput)
	case string(name) == consoleName:
		return c.newHandle(consoleOutput)
	case string(name) == featuresName && mode <= modeReadBinary:
		return c.newHandle(featureList)
	}
	return c.refuse()
}

func (c call) newHandle(kind fileKind) uint32 {
	for i := range c.files {
		if c.files[i].kind == closed {
			c.files[i] = file{kind: kind}
			return uint32(i) + 1
		}
	}
	return c.fail(eMFILE)
}

func (c call) close() uint32 {
	f := c.fileParams()
	if f == nil {
		return failure
	}
	*f = file{}
	return 0
}

func (c call) isTTY() uint32 {
	switch f := c.fileParams(); {
	case f == nil:
		return failure
	case f.kind == featureList:
		return 0
	}
	return 1
}

func (c call) seek() uint32 {
	var position uint32
	f := c.fileParams(&position)
	switch {
	case f == nil:
		return failure
	case f.kind != featureList:
		return c.fail(eSPIPE)
	}
	f.position = min(position, uint32(len(features)))
	return 0
}

func (c call) flen() uint32 {
	switch f := c.fileParams(); {
	case f == nil:
		return failure
	case f.kind == featureList:
		return uint32(len(features))
	}
	return 0
}

func (c call) print(text []byte) {
	for _, b := range text {
		c.port.Write(b)
	}
}

// writeC and write0 have no result, and leave r0 as it was.
func (c call) writeC() uint32 {
	if b := make([]byte, 1); c.Read(c.arg, b) {
		c.print(b)
	}
	return sysWriteC
}

func (c call) write0() uint32 {
	// A byte at a time, so that the recording shows no read beyond the string.
	for addr, b := c.arg, make([]byte, 1); addr >= c.arg && c.Read(addr, b) && b[0] != 0; addr++ {
		c.print(b)
	}
	return sysWrite0
}

// write returns the number of bytes that it did not write.
func (c call) write() uint32 {
	var addr, left uint32
	switch f := c.fileParams(&addr, &left); {
	case f == nil:
		return left
	case f.kind == featureList:
		c.fail(eBADF)
		return left
	}
	for left > 0 {
		chunk := make([]byte, min(left, chunkSize-addr%chunkSize))
		if !c.Read(addr, chunk) {
			c.fail(eFAULT)
			break
		}
		c.print(chunk)
		addr, left = addr+uint32(len(chunk)), left-uint32(len(chunk))
	}
	return left
}

// nextByte returns a byte of input. A terminal's Enter key sends CR where the C library expects
// LF, so CR and CRLF both become LF.
func (c call) nextByte() (byte, bool) {
	for c.port.Ready() {
		b, afterCR := c.port.Read(), c.afterCR
		c.afterCR = b == '\r'
		switch {
		case b == '\r':
			return '\n', true
		case b != '\n' || !afterCR:
			return b, true
		}
	}
	return 0, false
}

// read returns the number of bytes that it did not read: all of them at the end of the file. The
// console gives at most a line.
func (c call) read() uint32 {
	var addr, room uint32
	var data []byte
	c.waiting = false
	switch f := c.fileParams(&addr, &room); {
	case f == nil:
		return failure
	case f.kind == featureList:
		data = []byte(features[f.position:])
		data = data[:min(uint32(len(data)), room)]
		f.position += uint32(len(data))
	case room > 0:
		data = c.takeLine(min(room, chunkSize))
	}
	if len(data) > 0 && !c.Write(addr, data) {
		return c.fail(eFAULT)
	}
	return room - uint32(len(data))
}

func (c call) takeLine(room uint32) (line []byte) {
	for uint32(len(line)) < room && !bytes.HasSuffix(line, []byte("\n")) {
		b, ok := c.nextByte()
		if !ok {
			break
		}
		line = append(line, b)
	}
	c.waiting = len(line) == 0 && !c.port.Ended()
	return line
}

func (c call) readC() uint32 {
	if line := c.takeLine(1); len(line) > 0 {
		return uint32(line[0])
	}
	return failure
}
