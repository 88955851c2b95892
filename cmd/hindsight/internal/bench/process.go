package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// timeLimit ends any program that has hung.
const timeLimit = 10 * time.Minute

// result is what a program printed and cost.
type result struct {
	output  string
	seconds float64
	mib     float64 // of peak resident memory
}

// execute runs a program, which must exit with the given status.
func execute(status int, args ...string) (result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, args[0], args[1:]...)
	command.Stdout, command.Stderr = &stdout, &stderr
	start := time.Now()
	err := command.Run()
	elapsed := time.Since(start)
	if command.ProcessState == nil || command.ProcessState.ExitCode() != status {
		return result{}, fmt.Errorf("%s: want status %d: %w\n%s", strings.Join(args, " "), status, err, &stderr)
	}
	return result{strings.TrimSpace(stdout.String()), elapsed.Seconds(), peakMiB(command.ProcessState)}, nil
}

func fileSize(path string) (float64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return float64(info.Size()), nil
}
