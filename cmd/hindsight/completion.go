package main

import (
	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu"
)

// completeFlags makes shells offer the values of flags, in every command that
// has them. cobra keeps these for ever, so it is done once, by main.
func completeFlags(root *cobra.Command) {
	oneOf := func(values ...string) cobra.CompletionFunc {
		return cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
	}
	for name, complete := range map[string]cobra.CompletionFunc{
		"machine":    completeMachines,
		"engine":     oneOf("jit", "interp"),
		"endian":     oneOf("little", "big"),
		"entry-mode": oneOf("svc", "hyp"),
		"console":    oneOf("stdio", "pty", "tcp:"),
		"at":         oneOf("start", "end", "failure"),
	} {
		for _, cmd := range root.Commands() {
			_ = cmd.RegisterFlagCompletionFunc(name, complete) // fails where there is no such flag
		}
	}
}

// completeRecordings makes shells offer recordings for a command's arguments.
func completeRecordings(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return []string{"hind"}, cobra.ShellCompDirectiveFilterFileExt
}

func completeMachines(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	boards, _ := emu.Boards() // with an error there is nothing to offer
	var names []string
	for _, board := range boards {
		names = append(names, cobra.CompletionWithDesc(board.Name, board.Summary))
	}
	return names, cobra.ShellCompDirectiveDefault
}
