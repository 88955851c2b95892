package store

// cacheSize is the number of values in each of a cache's two generations.
const cacheSize = 32

// A cache keeps the most recently used values of one kind, decoded. A value in
// the file never changes, so an entry is never stale.
type cache[V any] struct{ young, old map[address]V }

func (c *cache[V]) get(a address, load func() (V, error)) (V, error) {
	if v, ok := c.young[a]; ok {
		return v, nil
	}
	v, ok := c.old[a]
	if !ok {
		var err error
		if v, err = load(); err != nil {
			return v, err
		}
	}
	if c.young == nil || len(c.young) >= cacheSize {
		c.young, c.old = make(map[address]V, cacheSize), c.young
	}
	c.young[a] = v
	return v, nil
}
