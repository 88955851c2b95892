package replay_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// This goes to a run's failure, and from there back to the last store to a variable.
func Example() {
	ctx := context.Background()
	folder := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "run.hind")
	firmware := emu.File{Name: "demo.elf", Data: must(os.ReadFile("../cmd/hindsight/demos/arm/demo.elf"))}
	must(record.Run(ctx, record.Options{Machine: emu.Config{Firmware: firmware}, Path: path}, record.Rules{}, nil))

	recording := must(replay.Open(path))
	defer recording.Close()
	cursor := must(recording.NewCursor(replay.Options{}))
	defer cursor.Close()
	if err := cursor.Seek(must(recording.Outcome()).Position); err != nil {
		log.Fatal(err)
	}

	variable := must(recording.Symbols().Resolve("state.callback"))
	watch := engine.Watch{Addr: variable.Address, Size: variable.Size, Write: true}
	hit := must(cursor.Search(ctx, replay.Backward, 0, replay.Query{Watches: []engine.Watch{watch}}))
	pc := cursor.View().State(hit.CPU).Header().PC
	fmt.Println("written in", recording.Symbols().Locate(pc).Function)
	// Output: written in set_name
}
