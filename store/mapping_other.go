//go:build !linux

package store

import "go.etcd.io/bbolt"

// initialMapping is left to bbolt: on Windows the file would be as large as the mapping.
const initialMapping = 0

// releaseMapping leaves it to the system to reclaim bbolt's clean pages.
func releaseMapping(*bbolt.DB, int64) {}
