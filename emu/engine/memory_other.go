//go:build !unix

package engine

func allocate(size int) ([]byte, error) { return make([]byte, size), nil }

func free([]byte) {}
