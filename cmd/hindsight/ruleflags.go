package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/record"
)

// ruleFlags are the limits and verdicts of every command that runs firmware.
type ruleFlags struct {
	cmd *cobra.Command

	maxInstructions, passStatus    number
	timeout                        duration
	passAt, failAt, passOn, failOn []string
}

func addRuleFlags(cmd *cobra.Command) *ruleFlags {
	r, flags := &ruleFlags{cmd: cmd}, cmd.Flags()
	flags.Var(&r.maxInstructions, "max-instructions", "stop after N instructions")
	flags.Var(&r.timeout, "timeout", "stop after this much real time, such as 30s or 5m")
	flags.StringArrayVar(&r.passAt, "pass-at", nil, "pass on reaching `SYMBOL`, or an address")
	flags.StringArrayVar(&r.failAt, "fail-at", nil, "fail on reaching `SYMBOL`, or an address")
	flags.StringArrayVar(&r.passOn, "pass-on", nil, "pass when a line of the console matches `REGEX`")
	flags.StringArrayVar(&r.failOn, "fail-on", nil, "fail when a line of the console matches `REGEX`")
	flags.Var(&r.passStatus, "pass-status", "pass when the guest exits with status N")
	return r
}

func (r *ruleFlags) rules() (rules record.Rules, err error) {
	rules = record.Rules{
		MaxInstructions: uint64(r.maxInstructions), Timeout: time.Duration(r.timeout), PassAt: r.passAt, FailAt: r.failAt,
	}
	if r.cmd.Flags().Changed("max-instructions") && r.maxInstructions == 0 {
		return rules, usageError(r.cmd, errors.New("--max-instructions must be at least 1"))
	}
	if r.cmd.Flags().Changed("pass-status") {
		rules.PassStatus = new(int(r.passStatus))
	}
	if rules.PassOn, err = compilePatterns("--pass-on", r.passOn); err != nil {
		return rules, err
	}
	rules.FailOn, err = compilePatterns("--fail-on", r.failOn)
	return rules, err
}

func compilePatterns(flag string, patterns []string) ([]*regexp.Regexp, error) {
	var compiled []*regexp.Regexp
	for _, pattern := range patterns {
		expression, err := regexp.Compile(pattern)
		if err != nil {
			return nil, fmt.Errorf(`%s: %w; put \ before punctuation that stands for itself`, flag, err)
		}
		compiled = append(compiled, expression)
	}
	return compiled, nil
}

// A duration is a flag's time. A bare number is seconds, and 0 is no limit.
type duration time.Duration

func (d *duration) Type() string { return "TIME" }

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	value, err := time.ParseDuration(text)
	if err != nil || value < 0 {
		return errors.New("expected a time such as 30s, 1.5m or 200ms")
	}
	*d = duration(value)
	return nil
}
