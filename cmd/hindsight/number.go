package main

import (
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// A number is a flag's count, position or address. K, M, G and T are powers of
// 1000, and KiB, MiB, GiB and TiB powers of 1024.
type number uint64

func (n *number) String() string { return strconv.FormatUint(uint64(*n), 10) }
func (n *number) Type() string   { return "N" }

func (n *number) Set(text string) error {
	v, err := parseNumber(text, 1000)
	*n = number(v)
	return err
}

// A byteSize is a flag's amount of memory, so that 64M and 64MB mean 64MiB.
type byteSize uint64

func (s *byteSize) String() string { return strconv.FormatUint(uint64(*s), 10) }
func (s *byteSize) Type() string   { return "SIZE" }

func (s *byteSize) Set(text string) error {
	v, err := parseNumber(text, 1024)
	*s = byteSize(v)
	return err
}

// Commas are taken only as we print them, since 1,5M is a fraction in many places.
var decimalSyntax = regexp.MustCompile(`^((?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e\d{1,2})?) ?(?:([kmgt])(i?)b?)?$`)

// parseNumber reads a whole number as people type it. A plain suffix multiplies
// by a power of kilo. A leading zero does not mean octal.
func parseNumber(text string, kilo int64) (uint64, error) {
	text = strings.ToLower(strings.ReplaceAll(strings.TrimSpace(text), "_", ""))
	value, ok := new(big.Rat), false
	if parts := decimalSyntax.FindStringSubmatch(text); parts != nil {
		_, ok = value.SetString(strings.ReplaceAll(parts[1], ",", ""))
		if parts[3] != "" {
			kilo = 1024
		}
		if parts[2] != "" {
			for range strings.Index("kmgt", parts[2]) + 1 {
				value.Mul(value, big.NewRat(kilo, 1))
			}
		}
	} else if whole, prefixed := new(big.Int).SetString(text, 0); prefixed && strings.HasPrefix(text, "0") {
		value, ok = value.SetInt(whole), true
	}
	switch {
	case !ok:
		return 0, errors.New("expected a number such as 4096, 0x8000, 1_000_000, 10M or 64MiB")
	case !value.IsInt():
		return 0, errors.New("expected a whole number")
	case !value.Num().IsUint64():
		return 0, errors.New("the number does not fit in 64 bits")
	}
	return value.Num().Uint64(), nil
}
