package sh3

// Encoding is the fixed bits of a form, and their values.
type Encoding struct{ Mask, Value uint16 }

// UserEncodings lists the forms that user mode may run.
func UserEncodings() (encodings []Encoding) {
	for _, f := range forms {
		if mask, value := f.fixed(); f.rules&privileged == 0 {
			encodings = append(encodings, Encoding{uint16(mask), uint16(value)})
		}
	}
	return encodings
}
