package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/store"
)

// release is set by the Makefile.
var release string

func toolVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, the file format and the engine in use",
		Args:  operands(),
		Run: func(cmd *cobra.Command, _ []string) {
			runs := "jit"
			if engine.CheckJIT() != nil {
				runs = "interp (this host cannot run the JIT)"
			}
			fmt.Fprintf(cmd.OutOrStdout(), "hindsight %s (%s, %s/%s)\nformat %d\nengine %s\n",
				toolVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH, store.Format, runs)
		},
	}
}
