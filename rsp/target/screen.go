package target

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/hindsight-debugger/hindsight/emu/engine"
)

// maxScreenSide bounds what a file can make us allocate.
const maxScreenSide = 4096

// cellSizes has the bytes of one cell or pixel in each format.
var cellSizes = map[engine.ScreenFormat]int{
	engine.ScreenText: 2, engine.ScreenIndexed8: 1, engine.ScreenRGB565: 2,
	engine.ScreenRGB24: 3, engine.ScreenBGR24: 3, engine.ScreenRGBA32: 4, engine.ScreenBGRA32: 4,
}

func (t *Target) showScreen(in invocation) error {
	s := t.now.screen()
	switch {
	case s == nil || cellSizes[s.Format] == 0 || s.Width == 0 || s.Height == 0:
		return errors.New("the machine has no display at this position")
	case s.Width > maxScreenSide || s.Height > maxScreenSide:
		return fmt.Errorf("the display, at %dx%d, is too large to show", s.Width, s.Height)
	case s.Format == engine.ScreenText && in.args != "":
		return errors.New("the display is text; \"monitor screen\" prints it")
	case s.Format == engine.ScreenText:
		t.console.queue(t.screenText(s))
		return nil
	case in.args == "":
		t.console.say("The display has %dx%d pixels; \"monitor screen FILE.png\" saves it.", s.Width, s.Height)
		return nil
	}
	path, err := t.savePicture(in.args, t.screenPicture(s))
	if err == nil {
		t.console.say("Saved %dx%d pixels as %s", s.Width, s.Height, path)
	}
	return err
}

func (t *Target) screenRow(s *engine.Screen, y int) []byte {
	row := make([]byte, int(s.Width)*cellSizes[s.Format])
	t.now.view().Engine.Memory().Read(s.Addr+uint64(y)*uint64(s.Pitch), row)
	return row
}

// controlGlyphs are what a VGA shows for the codes below a space.
var controlGlyphs = []rune(" ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼")

func (t *Target) screenText(s *engine.Screen) string {
	const del = 0x7f
	lines := make([]string, s.Height)
	for y := range lines {
		row, line := t.screenRow(s, y), make([]rune, s.Width)
		for x := range line {
			switch code := row[2*x]; {
			case code < ' ':
				line[x] = controlGlyphs[code]
			case code == del:
				line[x] = '⌂'
			default:
				line[x] = charmap.CodePage437.DecodeByte(code)
			}
		}
		lines[y] = strings.TrimRight(string(line), " ")
	}
	return strings.TrimRight(strings.Join(lines, "\n"), "\n") + "\n"
}

func (t *Target) screenPicture(s *engine.Screen) image.Image {
	picture := image.NewRGBA(image.Rect(0, 0, int(s.Width), int(s.Height)))
	size := cellSizes[s.Format]
	for y := range int(s.Height) {
		row := t.screenRow(s, y)
		for x := range int(s.Width) {
			rgb := pixel(s, row[x*size:])
			picture.SetRGBA(x, y, color.RGBA{rgb[0], rgb[1], rgb[2], 0xff})
		}
	}
	return picture
}

func pixel(s *engine.Screen, p []byte) [3]byte {
	switch s.Format {
	case engine.ScreenIndexed8:
		return s.Palette[p[0]]
	case engine.ScreenRGB565:
		v := binary.LittleEndian.Uint16(p)
		return [3]byte{byte(v >> 11 * 255 / 31), byte(v >> 5 & 63 * 255 / 63), byte(v & 31 * 255 / 31)}
	case engine.ScreenBGR24, engine.ScreenBGRA32:
		return [3]byte{p[2], p[1], p[0]}
	default:
		return [3]byte(p)
	}
}

// savePicture writes only .png files, and only inside the server's folder.
func (t *Target) savePicture(name string, picture image.Image) (path string, err error) {
	if t.options.Folder == "" {
		return "", errors.New("this server may not write files; start it with --output-dir")
	}
	folder, err := filepath.Abs(t.options.Folder)
	if err != nil {
		return "", err
	}
	if relative, err := filepath.Rel(folder, name); err == nil { // an absolute name may still be inside
		name = relative
	}
	if !filepath.IsLocal(name) || !strings.EqualFold(filepath.Ext(name), ".png") {
		return "", fmt.Errorf("give the name of a .png file inside %s; the server's --output-dir chooses that folder", folder)
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return "", err
	}
	defer root.Close()
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return "", err
	}
	return filepath.Join(folder, name), root.WriteFile(name, encoded.Bytes(), 0o666)
}
