package engine

// ScreenFormat says how a Screen's memory is to be read.
type ScreenFormat uint8

// The screen formats. Pixel formats name their bytes in memory order.
const (
	ScreenNone     ScreenFormat = iota
	ScreenText                  // cells of two bytes: a code page 437 character and its colours
	ScreenIndexed8              // one byte a pixel, looked up in Palette
	ScreenRGB565                // 16 bits, little-endian, red on top
	ScreenRGB24
	ScreenBGR24
	ScreenRGBA32
	ScreenBGRA32
)

// Screen says where in RAM the machine's display is.
type Screen struct {
	Format        ScreenFormat
	Addr          uint64 // physical address of the top left cell or pixel
	Width, Height uint32 // in cells or pixels
	Pitch         uint32 // bytes from one row to the next
	Palette       [256][3]byte
}
