//go:build !linux

package store

import "go.etcd.io/bbolt"

// releaseMapping leaves it to the system to reclaim bbolt's clean pages.
func releaseMapping(*bbolt.DB, int64) {}
