package bios

const romSegment = 0xf000

// installVectors gives real-mode code somewhere to go: an interrupt returns, a
// service call fails, and a jump to the reset vector resets the machine.
func installVectors(ram []byte) {
	const firstService, lastService = 0x10, 0x1a
	for vector := range 256 {
		handler := hardwareISR
		if vector >= firstService && vector <= lastService {
			handler = softwareISR
		}
		le.PutUint16(ram[4*vector:], uint16(handler))
		le.PutUint16(ram[4*vector+2:], romSegment)
	}
	copy(ram[hardwareISR:], []byte{0xcf}) // iret
	copy(ram[softwareISR:], []byte{
		0xb4, 0x86, // mov ah, 0x86 (function not supported)
		0xf9,             // stc
		0xca, 0x02, 0x00, // retf 2
	})
	copy(ram[resetCode:], []byte{
		0xb0, 0x06, // mov al, 6
		0xba, ResetControl & 0xff, ResetControl >> 8, // mov dx, 0xcf9
		0xee, // out dx, al
	})
	copy(ram[resetVector:], []byte{0xea, resetCode & 0xff, resetCode >> 8 & 0xff, 0, romSegment >> 8}) // jmp far
	copy(ram[resetVector+5:], "01/01/20\x00\xfc")                                                      // date, and the model byte of an AT
}

// installDataArea fills in the fields of the BIOS data area that kernels read.
func installDataArea(ram []byte) {
	const (
		hasFPU, colour80x25, twoSerialPorts = 1 << 1, 2 << 4, 2 << 9
		keyboardBuffer                      = 0x1e
	)
	for _, field := range []struct {
		offset int
		value  uint16
	}{
		{0x00, COM1},
		{0x02, COM2},
		{0x0e, extendedArea >> 4},
		{0x10, hasFPU | colour80x25 | twoSerialPorts},
		{0x13, ConventionalKiB},
		{0x1a, keyboardBuffer}, // head
		{0x1c, keyboardBuffer}, // tail
		{0x4a, Columns},
		{0x4c, 0x1000}, // bytes in a video page
		{0x60, 0x0607}, // the cursor's scan lines
		{0x63, CRTC},
		{0x80, keyboardBuffer},      // start
		{0x82, keyboardBuffer + 32}, // end
		{0x85, 16},                  // scan lines in a character
	} {
		le.PutUint16(ram[dataArea+field.offset:], field.value)
	}
	ram[dataArea+0x49] = 3 // video mode
	ram[dataArea+0x84] = Rows - 1
	ram[extendedArea] = 1 // the EBDA's size in KiB
}

func clearScreen(ram []byte) {
	const greyOnBlack = 0x07
	for cell := range Rows * Columns {
		ram[TextBuffer+2*cell] = ' '
		ram[TextBuffer+2*cell+1] = greyOnBlack
	}
}
