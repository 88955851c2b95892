package cpu

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/arch"
)

// StateOf is a CPU's state as its front end's struct. The IR reaches a field
// as word unsafe.Offsetof(field)/8.
func StateOf[State any](host Host) *State { return (*State)(unsafe.Pointer(host.Words())) }

// Fields describes a front end's struct for arch.Layout. Fields of a nested
// struct are named "outer.inner", and in an array of them "outer[2].inner";
// those of an embedded struct keep their own names.
func Fields[State any]() []arch.Field { return appendFields(nil, "", reflect.TypeFor[State](), 0) }

func appendFields(fields []arch.Field, name string, t reflect.Type, offset uintptr) []arch.Field {
	element := t
	for element.Kind() == reflect.Array {
		element = element.Elem()
	}
	switch {
	case element.Kind() == reflect.Uint64:
		return append(fields, arch.Field{Name: name, Word: int(offset / 8), Count: int(t.Size() / 8)})
	case element.Kind() != reflect.Struct:
		panic("the CPU state's " + name + " is not made of uint64")
	case t.Kind() == reflect.Array:
		for i := range t.Len() {
			fields = appendFields(fields, fmt.Sprintf("%s[%d]", name, i), t.Elem(), offset+uintptr(i)*t.Elem().Size())
		}
		return fields
	}
	for field := range t.Fields() {
		inner := field.Name
		if field.Anonymous {
			inner = name
		} else if name != "" {
			inner = name + "." + inner
		}
		fields = appendFields(fields, inner, field.Type, offset+field.Offset)
	}
	return fields
}
