// Package fdt edits flattened device trees, as a boot loader must before it hands one to a kernel.
package fdt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	magic             = 0xd00dfeed
	version           = 17
	compatibleVersion = 16

	tokenBeginNode = 1
	tokenEndNode   = 2
	tokenProperty  = 3
	tokenNop       = 4
	tokenEnd       = 9

	maxDepth = 64
	// maxName is far above the specification's 31 characters, which real trees exceed.
	maxName = 256
)

var errDamaged = errors.New("the device tree is damaged; copy it or compile it again")

type header struct {
	Magic, TotalSize, StructOffset, StringsOffset, ReservedOffset uint32
	Version, CompatibleVersion, BootCPU, StringsSize, StructSize  uint32
}

// Range is memory that the kernel must leave alone.
type Range struct{ Addr, Size uint64 }

// Tree is a whole device tree.
type Tree struct {
	Reserved []Range
	Root     *Node
}

// Node is a device, or a container such as "chosen".
type Node struct {
	name       string
	properties []property
	children   []*Node
}

type property struct {
	name  string
	value []byte
}

// Parse reads a compiled device tree.
func Parse(data []byte) (*Tree, error) {
	var h header
	if _, err := binary.Decode(data, binary.BigEndian, &h); err != nil || h.Magic != magic {
		return nil, errors.New("this is not a compiled device tree; make one with dtc -O dtb")
	}
	switch {
	case uint64(h.TotalSize) > uint64(len(data)):
		return nil, fmt.Errorf("the device tree is cut short: it has %d bytes of %d; copy it again", len(data), h.TotalSize)
	case h.Version < compatibleVersion || h.CompatibleVersion > version:
		return nil, fmt.Errorf("the device tree has version %d; compile it again with dtc -V %d", h.Version, version)
	case max(h.StructOffset, h.StringsOffset, h.ReservedOffset) > h.TotalSize:
		return nil, errDamaged
	}
	tree := &Tree{}
	for rest := data[h.ReservedOffset:]; ; {
		var r Range
		n, err := binary.Decode(rest, binary.BigEndian, &r)
		if err != nil {
			return nil, errDamaged
		}
		if r.Size == 0 {
			break
		}
		tree.Reserved, rest = append(tree.Reserved, r), rest[n:]
	}
	r := reader{rest: data[h.StructOffset:h.TotalSize], names: data[h.StringsOffset:h.TotalSize]}
	if r.token() == tokenBeginNode {
		tree.Root = r.node(0)
	}
	if tree.Root == nil || r.damaged {
		return nil, errDamaged
	}
	return tree, nil
}

// reader gives zeros once it has found damage.
type reader struct {
	rest, names []byte
	damaged     bool
}

// take returns n bytes, and skips their padding.
func (r *reader) take(n uint32) []byte {
	padded := (uint64(n) + 3) &^ 3
	if r.damaged || padded > uint64(len(r.rest)) {
		r.damaged = true
		return make([]byte, 4)
	}
	taken := r.rest[:n]
	r.rest = r.rest[padded:]
	return taken
}

func (r *reader) word() uint32 { return binary.BigEndian.Uint32(r.take(4)) }

func (r *reader) token() uint32 {
	for {
		if token := r.word(); token != tokenNop {
			return token
		}
	}
}

func (r *reader) name(from []byte) string {
	name, _, ended := bytes.Cut(from[:min(len(from), maxName)], []byte{0})
	r.damaged = r.damaged || !ended
	return string(name)
}

func (r *reader) node(depth int) *Node {
	n := &Node{name: r.name(r.rest)}
	r.take(uint32(len(n.name)) + 1)
	for !r.damaged {
		switch token := r.token(); {
		case token == tokenEndNode:
			return n
		case token == tokenBeginNode && depth < maxDepth:
			n.children = append(n.children, r.node(depth+1))
		case token == tokenProperty:
			size, nameOffset := r.word(), min(uint64(r.word()), uint64(len(r.names)))
			n.properties = append(n.properties, property{r.name(r.names[nameOffset:]), r.take(size)})
		default:
			r.damaged = true
		}
	}
	return n
}

// Find returns the first child with the given name, with or without a unit address, or nil.
func (n *Node) Find(name string) *Node {
	for _, child := range n.children {
		if child.name == name || strings.HasPrefix(child.name, name+"@") {
			return child
		}
	}
	return nil
}

// Child is Find, but adds the child if there is none.
func (n *Node) Child(name string) *Node {
	if n.Find(name) == nil {
		n.children = append(n.children, &Node{name: name})
	}
	return n.Find(name)
}

// Get returns a property's value, or nil.
func (n *Node) Get(name string) []byte {
	for _, p := range n.properties {
		if p.name == name {
			return p.value
		}
	}
	return nil
}

func (n *Node) set(name string, value []byte) {
	n.properties = slices.DeleteFunc(n.properties, func(p property) bool { return p.name == name })
	n.properties = append(n.properties, property{name, value})
}

// SetString adds or replaces a property.
func (n *Node) SetString(name, value string) { n.set(name, append([]byte(value), 0)) }

// SetCells adds or replaces a property.
func (n *Node) SetCells(name string, cells ...uint32) { n.set(name, appendWords(nil, cells...)) }

func appendWords(data []byte, words ...uint32) []byte {
	for _, word := range words {
		data = binary.BigEndian.AppendUint32(data, word)
	}
	return data
}

type writer struct {
	structure, names []byte
	nameOffsets      map[string]uint32
}

func (w *writer) pad(data []byte) {
	w.structure = append(append(w.structure, data...), make([]byte, -len(data)&3)...)
}

func (w *writer) node(n *Node) {
	w.structure = appendWords(w.structure, tokenBeginNode)
	w.pad(append([]byte(n.name), 0))
	for _, p := range n.properties {
		if _, seen := w.nameOffsets[p.name]; !seen {
			w.nameOffsets[p.name] = uint32(len(w.names))
			w.names = append(append(w.names, p.name...), 0)
		}
		w.structure = appendWords(w.structure, tokenProperty, uint32(len(p.value)), w.nameOffsets[p.name])
		w.pad(p.value)
	}
	for _, child := range n.children {
		w.node(child)
	}
	w.structure = appendWords(w.structure, tokenEndNode)
}

// Bytes compiles the tree.
func (t *Tree) Bytes() []byte {
	w := writer{nameOffsets: map[string]uint32{}}
	w.node(t.Root)
	w.structure = appendWords(w.structure, tokenEnd)
	// Encoding these fixed-size types cannot fail.
	reserved, _ := binary.Append(nil, binary.BigEndian, append(slices.Clip(t.Reserved), Range{}))

	h := header{Magic: magic, Version: version, CompatibleVersion: compatibleVersion}
	h.StructSize, h.StringsSize = uint32(len(w.structure)), uint32(len(w.names))
	h.ReservedOffset = uint32(binary.Size(h))
	h.StructOffset = h.ReservedOffset + uint32(len(reserved))
	h.StringsOffset = h.StructOffset + h.StructSize
	h.TotalSize = h.StringsOffset + h.StringsSize
	head, _ := binary.Append(nil, binary.BigEndian, h)
	return slices.Concat(head, reserved, w.structure, w.names)
}
