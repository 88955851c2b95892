package armdis

// floatRows are the VFP and NEON encodings, in their A32 form. Thumb code is
// converted to that form before it is looked up.
var floatRows []row

// floatOperands are the functions that the templates of floatRows name.
var floatOperands = map[string]func(instruction) string{}
