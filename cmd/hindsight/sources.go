package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hindsight-debugger/hindsight/replay"
)

// sourceExtensions keeps a stranger's debug information from having us read,
// and then pass on, a file such as a private key.
var sourceExtensions = strings.Fields(`.c .h .cc .cp .cpp .cxx .c++ .hh .hpp .hxx .h++ .tcc .ipp .inl .inc .def .i .ino
	.s .sx .asm .nasm .mac .src .rs .zig .d .adb .ads .nim .pas .pp .swift .go .y .l .m`)

const maxSourceSize = 64 << 20

var (
	errNoSource  = errors.New("not on this computer")
	errNotSource = errors.New("does not look like source code")
)

// A sourceFile is a file on this computer that debug information names.
type sourceFile struct {
	path     string
	data     []byte
	modified time.Time
}

// readSource looks for a relative name here and beside the firmware.
func readSource(r *replay.Recording, name string) (sourceFile, error) {
	candidates := []string{filepath.FromSlash(name)}
	if !filepath.IsAbs(candidates[0]) {
		candidates = append(candidates, filepath.Join(filepath.Dir(r.Header.Firmware), candidates[0]))
	}
	for _, path := range candidates {
		// On Windows such a path would have us log in to a host of the file's choosing.
		if len(filepath.VolumeName(path)) > len("C:") {
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			continue
		}
		if !slices.Contains(sourceExtensions, strings.ToLower(filepath.Ext(path))) || !info.Mode().IsRegular() || info.Size() > maxSourceSize {
			return sourceFile{}, errNotSource
		}
		data, err := os.ReadFile(path)
		return sourceFile{path, data, info.ModTime()}, err
	}
	return sourceFile{}, errNoSource
}
