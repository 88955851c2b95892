package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/rsp"
	"github.com/hindsight-debugger/hindsight/rsp/target"
)

// serveFlags are the flags of the commands that wait for a debugger.
type serveFlags struct {
	listen     string
	stdio, pty bool
}

func addServeFlags(cmd *cobra.Command) *serveFlags {
	f, flags := &serveFlags{}, cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.listen, "listen", "127.0.0.1:2345", "wait for a debugger on `HOST:PORT`; port 0 picks a free one")
	flags.BoolVar(&f.stdio, "stdio", false, "speak on standard input and output, for gdb's \"target remote | COMMAND\"")
	flags.BoolVar(&f.pty, "pty", false, "speak on a new pseudo-terminal, as on a serial line")
	cmd.MarkFlagsMutuallyExclusive("listen", "stdio", "pty")
	return f
}

// targetFlags are the flags of every command that a debugger talks to.
type targetFlags struct{ folder, registers string }

func addTargetFlags(cmd *cobra.Command) *targetFlags {
	f := &targetFlags{}
	cmd.Flags().StringVar(&f.folder, "output-dir", ".", "let \"monitor screen\" save pictures in `DIR`, and nowhere else")
	cmd.Flags().StringVar(&f.registers, "registers", "", "show a PC's registers as `x86-64|i386` (default: by the debug information)")
	return f
}

// options takes the path of the recording, which is empty if none is kept.
func (f *targetFlags) options(cmd *cobra.Command, recording string, interpret bool) (target.Options, error) {
	options := target.Options{
		Interpret: interpret, Registers: f.registers, Folder: f.folder, Notices: cmd.ErrOrStderr(),
		ParseNumber: func(text string) (uint64, error) { return parseNumber(text, 1000) },
	}
	if recording != "" && recording != os.DevNull {
		options.Bookmarks = recording + ".bookmarks"
	}
	if f.registers != "" && f.registers != "x86-64" && f.registers != "i386" {
		return options, usageError(cmd, fmt.Errorf("--registers is x86-64 or i386, not %q", f.registers))
	}
	if info, err := os.Stat(f.folder); f.folder != "" && (err != nil || !info.IsDir()) {
		return options, fmt.Errorf("--output-dir: there is no folder %s; make it first", f.folder)
	}
	return options, nil
}

// A transport is where debuggers connect. It is opened before the target, so that
// a port in use leaves an existing recording as it was.
type transport struct {
	// address is what gdb's "target remote" takes, or empty for standard input.
	address string
	serve   func(context.Context, *rsp.Server) error
	close   func() error
}

func (f *serveFlags) open(cmd *cobra.Command) (*transport, error) {
	switch {
	case f.stdio:
		return &transport{"", func(ctx context.Context, server *rsp.Server) error {
			_ = server.ServeStream(ctx, cmd.InOrStdin(), cmd.OutOrStdout()) // it fails only if gdb has gone
			return nil
		}, func() error { return nil }}, nil
	case f.pty:
		line, err := openPTY()
		if err != nil {
			return nil, err
		}
		return &transport{line.name(), func(ctx context.Context, server *rsp.Server) error {
			return server.ServeSerial(ctx, line)
		}, line.Close}, nil
	default:
		return listenForDebugger(cmd, f.listen)
	}
}

// listenForDebugger takes a missing host to be the loopback address.
func listenForDebugger(cmd *cobra.Command, address string) (*transport, error) {
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	if strings.HasPrefix(address, ":") {
		address = "127.0.0.1" + address
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		if cause := (*net.OpError)(nil); errors.As(err, &cause) {
			err = cause.Err
		}
		return nil, fmt.Errorf("cannot listen on %s: %w; give --listen another HOST:PORT, or port 0 for a free one", address, err)
	}
	if beyondLoopback(listener.Addr()) {
		fmt.Fprintln(cmd.ErrOrStderr(), "Warning: listening beyond loopback. The protocol has no password, so anyone who can reach this host can read and run the firmware.")
	}
	return &transport{listener.Addr().String(), func(ctx context.Context, server *rsp.Server) error {
		return server.Serve(ctx, listener)
	}, listener.Close}, nil
}

func beyondLoopback(address net.Addr) bool {
	bound, ok := address.(*net.TCPAddr)
	return !ok || !bound.IP.IsLoopback()
}

// serveTarget says where to connect, and serves until ctx ends.
func (t *transport) serveTarget(ctx context.Context, cmd *cobra.Command, machine *target.Target) error {
	if t.address != "" {
		fmt.Fprintf(cmd.ErrOrStderr(), "Listening on %s\nIn gdb: target extended-remote %[1]s\n", t.address)
	}
	return t.serve(ctx, rsp.NewServer(machine))
}
