package sh3

// The calls of newlib's SuperH port, which puts the number in R4 and the arguments in R5 to R7.
const (
	sysExit    = 1
	sysRead    = 3
	sysWrite   = 4
	sysClose   = 6
	sysArgc    = 172
	sysArgnlen = 173
	sysArgn    = 174
)

// errno is one of newlib's error numbers.
type errno uint64

const (
	errNone    errno = 0
	errBadFile errno = 9
	errFault   errno = 14
	errInvalid errno = 22
	errNoCall  errno = 88
)

// The only files: the program gets none of the host's.
const (
	stdin  = 0
	stdout = 1
	stderr = 2
)

// systemCall leaves the result in R0 and the error number in R1.
func (c *CPU) systemCall() {
	var result uint64
	var err errno
	switch number, r5, r6, r7 := *c.reg(4), *c.reg(5), *c.reg(6), *c.reg(7); number {
	case sysExit:
		c.host.Exit(int(int32(r5)))
		return
	case sysRead:
		if r5 == stdin && r7 > 0 && c.stub.mustWait() {
			c.host.AwaitInput()
			return
		}
		result, err = c.read(r5, r6, r7)
	case sysWrite:
		result, err = c.write(r5, r6, r7)
	case sysClose:
		if r5 > stderr {
			err = errBadFile
		}
	case sysArgc:
		result = uint64(len(c.stub.args))
	case sysArgnlen, sysArgn:
		result, err = c.argument(r5, r6, number == sysArgn)
	default:
		err = errNoCall
	}
	if err != errNone {
		result = failure
	}
	*c.reg(0), *c.reg(1) = result, uint64(err)
}

// mustWait reports whether a read would block.
func (s *stub) mustWait() bool {
	for s.held == 0 && s.console.Ready() {
		// A terminal's Enter is CR, and a file from Windows has CR LF. C expects LF for both.
		switch b := s.console.Read(); {
		case b == '\r':
			s.held, s.afterCR = holding|'\n', true
		case b == '\n' && s.afterCR:
			s.afterCR = false
		default:
			s.held, s.afterCR = holding|uint16(b), false
		}
	}
	return s.held == 0 && !s.console.Ended()
}

// read gives what has been typed, up to the end of a line.
func (c *CPU) read(file, buffer, size uint64) (count uint64, err errno) {
	if file != stdin {
		return 0, errBadFile
	}
	for s := c.stub; count < size && !s.mustWait() && s.held != 0; {
		b := byte(s.held)
		if !c.writeByte(buffer+count, b) {
			return 0, errFault
		}
		s.held = 0
		if count++; b == '\n' {
			break
		}
	}
	return count, errNone
}

func (c *CPU) write(file, buffer, size uint64) (count uint64, err errno) {
	if file != stdout && file != stderr {
		return 0, errBadFile
	}
	for ; count < size; count++ {
		b, ok := c.readByte(buffer + count)
		if !ok {
			return 0, errFault
		}
		c.stub.console.Write(b)
	}
	return count, errNone
}

// argument gives the length of argument n, and if asked copies it to buffer.
func (c *CPU) argument(n, buffer uint64, copyIt bool) (length uint64, err errno) {
	if n >= uint64(len(c.stub.args)) {
		return 0, errInvalid
	}
	text := c.stub.args[n]
	for i, b := range []byte(text + "\x00") {
		if copyIt && !c.writeByte(buffer+uint64(i), b) {
			return 0, errFault
		}
	}
	return uint64(len(text)), errNone
}
