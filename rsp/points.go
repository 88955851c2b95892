package rsp

import (
	"cmp"
	"encoding/hex"
	"math"
	"slices"
	"strings"
)

// points are a client's breakpoints and watchpoints. They never touch the
// target's memory, so software and hardware breakpoints differ only in name.
type points struct {
	// breaks holds each breakpoint's conditions. A hit counts if any is true or
	// there are none.
	breaks  map[breakKey][]expression
	watches []Watchpoint
}

type breakKey struct {
	address  uint64
	hardware bool
}

// watchTypes gives the accesses of Z2, Z3 and Z4.
var watchTypes = map[string]Access{"2": Write, "3": Read, "4": Read | Write}

func (s *session) insertPoint(args string) string { return s.changePoint(args, true) }
func (s *session) removePoint(args string) string { return s.changePoint(args, false) }

// changePoint is idempotent, as the protocol asks: a packet may be sent twice.
func (s *session) changePoint(args string, insert bool) string {
	head, options, _ := strings.Cut(args, ";")
	kind, place, _ := strings.Cut(head, ",")
	address, length, ok := parsePair(place)
	if !ok {
		return errMalformed
	}
	if access, ok := watchTypes[kind]; ok {
		s.changeWatchpoint(address, length, access, insert)
		return replyOK
	}
	if kind != "0" && kind != "1" {
		return replyUnsupported
	}
	key := breakKey{address, kind == "1"}
	if !insert {
		delete(s.breaks, key)
		return replyOK
	}
	conditions, ok := parseConditions(options)
	if !ok {
		return errMalformed
	}
	if s.breaks == nil {
		s.breaks = map[breakKey][]expression{}
	}
	s.breaks[key] = conditions
	return replyOK
}

func (p *points) changeWatchpoint(address, length uint64, access Access, insert bool) {
	if length == 0 { // nothing overlaps an empty range
		return
	}
	w := Watchpoint{First: address, Last: address + min(length-1, math.MaxUint64-address), Access: access}
	p.watches = slices.DeleteFunc(p.watches, func(other Watchpoint) bool { return other == w })
	if insert {
		p.watches = append(p.watches, w)
	}
}

// parseConditions parses a list of "Xlength,bytes". The manual puts semicolons
// between them and gdb puts nothing.
func parseConditions(list string) ([]expression, bool) {
	var conditions []expression
	for list != "" {
		rest, ok := strings.CutPrefix(list, "X")
		size, digits, _ := strings.Cut(rest, ",")
		length, okLength := parseHex(size)
		if !ok || !okLength || length > uint64(len(digits)/2) {
			return nil, false
		}
		code, err := hex.DecodeString(digits[:2*length])
		if err != nil {
			return nil, false
		}
		conditions = append(conditions, code)
		list = strings.TrimPrefix(digits[2*length:], ";")
	}
	return conditions, true
}

func (s *session) breakpoints() []Breakpoint {
	list := make([]Breakpoint, 0, len(s.breaks))
	for key, conditions := range s.breaks {
		list = append(list, Breakpoint{Address: key.address, Condition: s.condition(conditions)})
	}
	slices.SortFunc(list, func(a, b Breakpoint) int { return cmp.Compare(a.Address, b.Address) })
	return list
}

func (s *session) watchpoints() []Watchpoint {
	return slices.Clone(s.watches)
}

// condition counts an expression that fails as true. The client then evaluates
// it too, and tells the user what is wrong.
func (s *session) condition(conditions []expression) func(State, int) bool {
	if len(conditions) == 0 {
		return nil
	}
	e := newEvaluator(s.machine)
	return func(state State, cpu int) bool {
		for _, code := range conditions {
			if value, ok := e.evaluate(code, state, cpu); !ok || value != 0 {
				return true
			}
		}
		return false
	}
}
