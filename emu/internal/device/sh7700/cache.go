package sh7700

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const (
	lineSize     = 16
	cacheWays    = 4
	maxCacheSize = 16 << 10

	ccrCF       = 1 << 3
	ccrSettings = 0x27

	// dataArrayOffset is the data array's place after the address array.
	dataArrayOffset = 0x01000000
	associative     = 1 << 3

	tagV       = 1 << 0
	tagU       = 1 << 1
	tagAddress = 0x1ffffc00
	tagBits    = tagAddress | 0x3f0 | tagU | tagV
)

type cacheState struct {
	ccr  uint32
	tags [maxCacheSize / lineSize]uint32
	data [maxCacheSize / 4]uint32
}

// Cache is the control register CCR and the two arrays. No access is really cached, so the arrays
// hold only what is written to them; kernels tell the chips apart by where they wrap.
type Cache struct {
	cacheState
	size uint64
}

// NewCache makes the registers of a cache of size bytes.
func NewCache(host device.Host, size uint64) *Cache {
	c := &Cache{size: size}
	device.Keep(host.States(), "sh7700 cache", &c.cacheState)
	return c
}

func (c *Cache) Read(uint64, int) uint64 { return uint64(c.ccr) }

func (c *Cache) Write(_ uint64, _ int, value uint64) {
	c.ccr = uint32(value) & ccrSettings
	if value&ccrCF != 0 {
		for i := range c.tags {
			c.tags[i] &= tagAddress
		}
	}
}

// Arrays is the address array and, 16 MiB after it, the data array.
func (c *Cache) Arrays() device.Device { return cacheArrays{c} }

type cacheArrays struct{ *Cache }

func (a cacheArrays) Read(offset uint64, _ int) uint64 {
	if offset >= dataArrayOffset {
		return uint64(a.data[offset%a.size/4])
	}
	return uint64(a.tags[offset%a.size/lineSize])
}

func (a cacheArrays) Write(offset uint64, _ int, value uint64) {
	switch word := uint32(value); {
	case offset >= dataArrayOffset:
		a.data[offset%a.size/4] = word
	case offset&associative == 0:
		a.tags[offset%a.size/lineSize] = word & tagBits
	default:
		waySize := a.size / cacheWays
		for way := range uint64(cacheWays) {
			if tag := &a.tags[(way*waySize+offset%waySize)/lineSize]; (*tag^word)&tagAddress == 0 {
				*tag = *tag&^(tagU|tagV) | word&(tagU|tagV)
			}
		}
	}
}
