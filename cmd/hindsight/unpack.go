package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/replay"
)

const (
	// maxUnpacked bounds the disk that a recording's sources can take.
	maxUnpacked = 1 << 30
	// relativeBase is where relative names start. It is deep so that names which
	// begin with "../" stay inside.
	relativeBase = "_/_/_/_/_/_"
)

// unpackSources writes a recording's sources below a new folder, and returns the
// arguments that make gdb prefer them to whatever is at their original paths.
func unpackSources(recording *replay.Recording, folder string, warnings io.Writer) (gdbArgs []string, err error) {
	names := slices.DeleteFunc(slices.Clone(recording.Store().Files()), func(name string) bool {
		return !strings.HasPrefix(name, replay.SourcePrefix)
	})
	if len(names) == 0 {
		return nil, nil
	}
	if err := os.MkdirAll(filepath.Join(folder, relativeBase), 0o700); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	for _, built := range recording.Symbols().BuildFolders() {
		_ = root.MkdirAll(unpackedName(built), 0o700) // gdb will say if it misses a file
	}
	room := maxUnpacked
	for _, name := range names {
		data, err := recording.Store().File(name)
		if room -= len(data); room < 0 {
			return nil, errors.New("the packed sources are larger than " + sized(maxUnpacked))
		}
		source := strings.TrimPrefix(name, replay.SourcePrefix)
		if err == nil {
			err = writeSource(root, unpackedName(source), data)
		}
		if err != nil {
			fmt.Fprintln(warnings, oneLine(fmt.Sprintf("Cannot unpack %s: %v", source, err)))
		}
	}
	return []string{
		"-iex", fmt.Sprintf(`set substitute-path / "%s"`, filepath.ToSlash(folder)),
		"-d", folder, "-d", filepath.Join(folder, relativeBase),
	}, nil
}

// unpackedName turns any path into a local one. gdb drops the colon of a Windows
// drive when it looks for a file below a folder.
func unpackedName(name string) string {
	name = strings.ReplaceAll(name, `\`, "/")
	if len(name) > 2 && name[1:3] == ":/" {
		name = "/" + name[:1] + name[2:]
	}
	if !path.IsAbs(name) {
		name = relativeBase + "/" + name
	}
	return filepath.FromSlash("." + path.Clean("/"+name))
}

func writeSource(root *os.Root, name string, data []byte) error {
	if err := root.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	return root.WriteFile(name, data, 0o600)
}
