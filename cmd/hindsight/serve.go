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
	listen, folder string
	stdio, pty     bool
}

func addServeFlags(cmd *cobra.Command) *serveFlags {
	f, flags := &serveFlags{}, cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.listen, "listen", "127.0.0.1:2345", "wait for a debugger on `HOST:PORT`; port 0 picks a free one")
	flags.BoolVar(&f.stdio, "stdio", false, "speak on standard input and output, for gdb's \"target remote | COMMAND\"")
	flags.BoolVar(&f.pty, "pty", false, "speak on a new pseudo-terminal, as on a serial line")
	cmd.MarkFlagsMutuallyExclusive("listen", "stdio", "pty")
	addFolderFlag(cmd, &f.folder)
	return f
}

func addFolderFlag(cmd *cobra.Command, folder *string) {
	cmd.Flags().StringVar(folder, "output-dir", ".", "let \"monitor screen\" save pictures in `DIR`, and nowhere else")
}

// targetOptions takes the path of the recording, which is empty if none is kept.
func targetOptions(cmd *cobra.Command, recording, folder string, interpret bool) (target.Options, error) {
	options := target.Options{
		Interpret: interpret, Folder: folder, Notices: cmd.ErrOrStderr(),
		ParseNumber: func(text string) (uint64, error) { return parseNumber(text, 1000) },
	}
	if recording != "" && recording != os.DevNull {
		options.Bookmarks = recording + ".bookmarks"
	}
	if info, err := os.Stat(folder); folder != "" && (err != nil || !info.IsDir()) {
		return options, fmt.Errorf("--output-dir: there is no folder %s; make it first", folder)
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
	if bound, ok := listener.Addr().(*net.TCPAddr); ok && !bound.IP.IsLoopback() {
		fmt.Fprintln(cmd.ErrOrStderr(), "Warning: listening beyond loopback. The protocol has no password, so anyone who can reach this host can read and run the firmware.")
	}
	return &transport{listener.Addr().String(), func(ctx context.Context, server *rsp.Server) error {
		return server.Serve(ctx, listener)
	}, listener.Close}, nil
}

// serveTarget says where to connect, and serves until ctx ends.
func (t *transport) serveTarget(ctx context.Context, cmd *cobra.Command, machine *target.Target) error {
	if t.address != "" {
		fmt.Fprintf(cmd.ErrOrStderr(), "Listening on %s\nIn gdb: target extended-remote %[1]s\n", t.address)
	}
	return t.serve(ctx, rsp.NewServer(machine))
}
