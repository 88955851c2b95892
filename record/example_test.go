package record_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/record"
)

// This records a firmware that crashes.
func Example() {
	elf, err := os.ReadFile("../cmd/hindsight/demos/arm/demo.elf")
	if err != nil {
		log.Fatal(err)
	}
	options := record.Options{
		Machine: emu.Config{Firmware: emu.File{Name: "demo.elf", Data: elf}},
		Path:    "", // a name, such as "run.hind", keeps the recording
	}
	result, err := record.Run(context.Background(), options, record.Rules{MaxInstructions: 100_000_000}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Kind, result.Status)
	// Output: fault 139
}
