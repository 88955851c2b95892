package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// A tssLayout says where a 16- or 32-bit TSS keeps a task's registers. From ip on, each has one word: the
// instruction pointer, the flags, eight general registers, the segments and the LDT.
type tssLayout struct {
	size     int
	ip       uint64
	segments int
	limit    uint64 // the least that holds them
}

const (
	tssLink = 0
	tssCR3  = 28
)

func tssWordSize(tss *segment) int { return layoutOf(tss).size }

func layoutOf(tss *segment) tssLayout {
	if tss.is(type32Bit) {
		return tssLayout{size: 4, ip: 32, segments: 6, limit: 103}
	}
	return tssLayout{size: 2, ip: 14, segments: 4, limit: 43}
}

// switchTask saves the current task in its TSS and resumes another. Long mode has no such thing.
func (c *CPU) switchTask(sel selector, how transfer) error {
	invalid, busy, what := vectorGP, uint64(0), "an available TSS"
	if how == byReturn {
		invalid, busy, what = vectorTS, typeBusy, "a busy TSS"
	}
	next, err := c.systemDescriptor(sel, invalid, vectorNP, what, typeTSS|busy, typeTSS16|busy)
	if err != nil {
		return err
	}
	if next.Limit < layoutOf(&next.segment).limit {
		return selectorFault(vectorTS, sel, "is a TSS too short to hold a task")
	}
	if err := c.saveTask(how); err != nil {
		return err
	}
	words, err := c.readTask(&next.segment)
	if err != nil {
		return err
	}
	if err := c.linkTasks(&next, how); err != nil {
		return err
	}
	if how == byCall {
		words[1] |= flagNT
	}
	return c.resumeTask(&next.segment, words)
}

func (c *CPU) saveTask(how transfer) error {
	tss, flags := &c.Segments[tr], c.rflags()
	if how == byReturn {
		flags &^= flagNT
	}
	layout := layoutOf(tss)
	words := append([]uint64{c.ip, flags}, c.GPR[:8]...)
	for _, s := range c.Segments[:layout.segments] {
		words = append(words, s.Selector)
	}
	for i, word := range words {
		address := c.systemAddress(tss.Base + layout.ip + uint64(i*layout.size))
		if err := c.write(ir.SpacePrivileged, address, layout.size, word&mask(layout.size)); err != nil {
			return err
		}
	}
	return nil
}

func (c *CPU) readTask(tss *segment) (words []uint64, err error) {
	layout := layoutOf(tss)
	words = make([]uint64, 2+8+layout.segments+1)
	for i := range words {
		if words[i], err = c.readSystem(tss.Base+layout.ip+uint64(i*layout.size), layout.size); err != nil {
			return nil, err
		}
	}
	return words, nil
}

// linkTasks marks the next task as busy. A call nests it in the current one; otherwise that becomes free.
func (c *CPU) linkTasks(next *descriptor, how transfer) error {
	current := c.Segments[tr].selector()
	if how == byCall {
		if err := c.write(ir.SpacePrivileged, next.Base+tssLink, 2, uint64(current)); err != nil {
			return err
		}
	} else if !current.null() {
		d, err := c.descriptor(current, vectorTS)
		if err != nil {
			return err
		}
		if err := c.setType(&d, typeBusy, false); err != nil {
			return err
		}
	}
	return c.setType(next, typeBusy, true)
}

// resumeTask loads the registers. A fault in its segments belongs to the new task.
func (c *CPU) resumeTask(tss *segment, words []uint64) error {
	if tss.is(type32Bit) && c.CR0&cr0PG != 0 {
		root, err := c.readSystem(tss.Base+tssCR3, 4)
		if err != nil {
			return err
		}
		c.CR3 = root
		c.host.Flush()
	}
	c.Segments[tr] = *tss
	c.CR0 |= cr0TS
	c.ip = words[0]
	c.setRFLAGS(words[1])
	copy(c.GPR[:8], words[2:])
	selectors, ldt := words[10:len(words)-1], selector(words[len(words)-1])
	for n := es; n <= gs; n++ {
		c.Segments[n] = segment{}
		if n < len(selectors) {
			c.Segments[n] = nullSegment(selector(selectors[n]))
		}
	}
	if c.CPL = c.Segments[cs].selector().rpl(); c.RFLAGS&flagVM != 0 {
		c.CPL = 3
	}
	c.commit()
	return c.loadTaskSegments(ldt)
}

func (c *CPU) loadTaskSegments(ldt selector) error {
	if err := c.loadLDT(ldt, vectorTS, vectorTS); err != nil {
		return err
	}
	code := virtual8086Segment(c.Segments[cs].selector())
	if c.protected() {
		d, err := c.descriptor(code.selector(), vectorTS)
		if err != nil {
			return err
		}
		if err := c.checkCode(&d, c.CPL, vectorTS); err != nil {
			return err
		}
		code = d.segment
	}
	c.Segments[cs] = code
	for _, n := range []int{ss, es, ds, fs, gs} {
		c.commit()
		if err := c.loadSegment(n, c.Segments[n].selector(), vectorTS); err != nil {
			return err
		}
	}
	return nil
}
