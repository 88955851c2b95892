package x86

import "bytes"

// isLaterExtension reports whether an undefined instruction, of which code has
// been read, is one that compilers emit for CPUs newer than ours.
func isLaterExtension(in instruction, code []byte) bool {
	const vex3, vex2, evex = 0xc4, 0xc5, 0x62
	// No prefix is 0F, so if it is there, the opcode begins with it.
	_, escaped, twoBytes := bytes.Cut(code, []byte{0x0f})
	if !twoBytes {
		return in.opcodeByte == vex3 || in.opcodeByte == vex2 || in.opcodeByte == evex
	}
	const threeByte38, threeByte3A = 0x38, 0x3a
	return len(escaped) > 0 && (escaped[0] == threeByte38 || escaped[0] == threeByte3A)
}

// helperLaterExtension raises #UD, as an older CPU does. Firmware with no
// handler for that did not expect one, so the lack is ours.
var helperLaterExtension = newHelper(func(c *CPU, _ *invocation) error {
	c.rollBack()
	e := newException(vectorUD, 0, "%s", reasons[unknownOpcode])
	if c.deliver(e.event) == nil {
		c.host.Enter(e.Exception)
		return nil
	}
	c.rollBack()
	c.host.Missing("it is newer than SSE3; build with -march=x86-64")
	return nil
})
