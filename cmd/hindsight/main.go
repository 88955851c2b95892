// Hindsight records every instruction that an emulated machine runs, and lets a
// debugger walk the recording in both directions. docs/commands.md describes
// its commands; each has one file here.
package main

import "os"

func main() {
	root := newRootCommand()
	completeFlags(root)
	os.Exit(execute(root, os.Args[1:]))
}
