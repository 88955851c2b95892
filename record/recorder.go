// Package record runs a machine into a recording.
//
// The guest runs on the caller's goroutine. Encoding, compression and writing
// run beside it on another, behind a bounded queue.
package record

import (
	"cmp"
	"debug/elf"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/store"
)

// Options say what to record, and where.
type Options struct {
	// Machine is what runs. Its Sink is the recorder's business.
	Machine emu.Config
	// Path is the file to write. If it is empty the recording is temporary.
	Path string
	// Symbols is the ELF file of firmware that is in another format.
	Symbols emu.File
	// Files are packed too, as sources are.
	Files []store.File
	// Tool and Command go into the header.
	Tool    string
	Command []string
	// Last, if not 0, lets all but the last so many steps be dropped.
	Last uint64
}

// Recorder is a live machine and the recording that it is making.
type Recorder struct {
	machine *emu.Machine
	writer  *store.Writer
	queue   *queue
}

// The names of the files that only a branch needs.
const (
	boardFile    = "board"
	dtbFile      = "dtb"
	modulePrefix = "module:"
)

// New builds the machine and begins the recording. If it fails, a file that is
// at Path stays as it was.
func New(options Options) (*Recorder, error) {
	return begin(options, func(*emu.Machine, func() *emu.Segment) error { return nil })
}

// begin is New with a step that may move the machine, and amend the last
// segment, before the recording begins with that segment.
func begin(options Options, prepare func(m *emu.Machine, base func() *emu.Segment) error) (r *Recorder, err error) {
	r = &Recorder{}
	var base *emu.Segment
	options.Machine.Sink = func(s *emu.Segment) {
		if r.queue == nil {
			base = s
		} else if r.queue.add(s); r.queue.err() != nil {
			r.machine.Pause()
		}
	}
	if r.machine, err = emu.New(options.Machine); err != nil {
		return nil, err
	}
	if err = prepare(r.machine, func() *emu.Segment { return base }); err == nil {
		r.writer, err = create(&options, r.machine)
	}
	if err != nil {
		r.machine.Close()
		return nil, err
	}
	r.queue = newQueue(r.writer, options.Last)
	r.queue.add(base)
	r.queue.drain() // once the guest has run at all, there is a file
	return r, nil
}

func create(options *Options, m *emu.Machine) (*store.Writer, error) {
	config := &options.Machine
	machine := m.View().Machine
	if !describes(options.Symbols.Data, machine.Layout.Arch) {
		return nil, fmt.Errorf("%s is not for the processor of %s; give --symbols the ELF that the image was made from", options.Symbols.Name, machine.Name)
	}
	config.Machine = machine.Name
	encodedConfig, err := json.Marshal(config)
	if err != nil {
		return nil, err
	}
	header, err := json.Marshal(replay.Header{
		Tool: options.Tool, Command: options.Command, Firmware: config.Firmware.Name, Seed: config.Seed,
		Machine: *machine, Config: encodedConfig,
	})
	if err != nil {
		return nil, err
	}
	var files []store.File
	eachFile(options, func(name string, file *emu.File) {
		files = append(files, store.File{Name: name, Data: file.Data})
	})
	return store.Create(options.Path, store.Options{Header: header, Files: append(files, options.Files...)})
}

// describes is false if the symbols are plainly of another processor's program.
func describes(symbolFile []byte, architecture string) bool {
	families := map[elf.Machine][]string{
		elf.EM_ARM: {"arm", "cortex-m"}, elf.EM_SH: {"sh3"}, elf.EM_386: {"x86-64"}, elf.EM_X86_64: {"x86-64"},
	}
	// Only the header is read, since debug/elf can panic on a hostile file.
	var order binary.ByteOrder = binary.LittleEndian
	if len(symbolFile) > elf.EI_DATA && elf.Data(symbolFile[elf.EI_DATA]) == elf.ELFDATA2MSB {
		order = binary.BigEndian
	}
	var header elf.Header32 // e_machine is at the same place in both classes
	_, err := binary.Decode(symbolFile, order, &header)
	return err != nil || slices.Contains(families[elf.Machine(header.Machine)], architecture)
}

// eachFile visits the files that the options name, with their names in the recording.
func eachFile(options *Options, visit func(name string, file *emu.File)) {
	config := &options.Machine
	named := func(name string, file *emu.File) {
		if file.Name != "" {
			visit(name, file)
		}
	}
	named(replay.FirmwareFile, &config.Firmware)
	named(replay.SymbolsFile, &options.Symbols)
	named(boardFile, &config.Board)
	named(dtbFile, &config.DTB)
	for i := range config.Modules {
		named(fmt.Sprint(modulePrefix, i), &config.Modules[i])
	}
}

// Machine is the live machine. When writing fails, it pauses, and Err says why.
func (r *Recorder) Machine() *emu.Machine { return r.machine }

// Err is the error that writing has met, if any.
func (r *Recorder) Err() error { return r.queue.err() }

// Size is the number of bytes written so far.
func (r *Recorder) Size() int64 { return r.writer.Size() }

// Sync makes all that has run visible in the Recording.
func (r *Recorder) Sync() error {
	if r.machine.Uncut() {
		r.machine.Cut()
	}
	r.queue.drain()
	return r.queue.err()
}

// Recording syncs, and returns a view that grows with each later Sync. It lasts
// until the recorder is closed.
func (r *Recorder) Recording() (*replay.Recording, error) {
	if err := r.Sync(); err != nil {
		return nil, err
	}
	return replay.FromStore(r.writer.Reader())
}

// Finish marks the recording as complete.
func (r *Recorder) Finish(outcome replay.Outcome) error {
	encoded, err := json.Marshal(outcome)
	if err = cmp.Or(err, r.Sync()); err != nil {
		return err
	}
	return r.writer.Finish(encoded)
}

// Close keeps the segments that have ended, and releases the machine and the file.
func (r *Recorder) Close() error {
	r.queue.close()
	r.machine.Close()
	return cmp.Or(r.writer.Close(), r.queue.err())
}
