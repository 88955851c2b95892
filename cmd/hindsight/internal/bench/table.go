package main

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

func printRow(cpu, measure, ours, theirs, result, target, verdict string) {
	fmt.Println(strings.TrimRight(fmt.Sprintf("%-7s %-46s %12s %14s %9s %9s  %s", cpu, measure, ours, theirs, result, target, verdict), " "))
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// pairs are two figures from each round.
type pairs struct{ ours, theirs []float64 }

func (p *pairs) add(ours, theirs float64) {
	p.ours, p.theirs = append(p.ours, ours), append(p.theirs, theirs)
}

// print shows the median of the ratios, and whether it is at most the target.
func (p *pairs) print(c *cpu, measure string, unit func(float64) string, target float64) {
	var ratios []float64
	for i := range p.ours {
		ratios = append(ratios, p.ours[i]/p.theirs[i])
	}
	printRow(c.name, measure, unit(median(p.ours)), unit(median(p.theirs)), ratio(median(ratios)), ratio(target), verdict(median(ratios), target))
}

// printBound shows a figure that is compared with nothing but its target.
func printBound(c *cpu, measure string, unit func(float64) string, value, target float64) {
	printRow(c.name, measure, unit(value), "", "", unit(target), verdict(value, target))
}

func verdict(value, target float64) string {
	if value <= target {
		return "met"
	}
	return "MISSED"
}

func ratio(r float64) string {
	if r < 0.1 {
		return fmt.Sprintf("1/%.0f", 1/r)
	}
	return fmt.Sprintf("%.2f", r)
}

func seconds(s float64) string {
	unit := time.Nanosecond
	d := time.Duration(s * float64(time.Second))
	for d/unit >= 1000 {
		unit *= 10
	}
	return strings.Replace(d.Round(unit).String(), "µ", "u", 1)
}

func mebibytes(mib float64) string  { return fmt.Sprintf("%.0f MiB", mib) }
func kilobytes(size float64) string { return fmt.Sprintf("%.0f KB", size/1000) }
func bits(b float64) string         { return fmt.Sprintf("%.3f bit", b) }
