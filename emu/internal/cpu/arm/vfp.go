package arm

// vfpRows are the encodings of coprocessors 10 and 11, and neonRows those of
// Advanced SIMD, both in their A32 form.
var vfpRows, neonRows []row
