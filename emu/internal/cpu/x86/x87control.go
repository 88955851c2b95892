package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// x87Control makes an instruction that does not wait by itself, and that leaves the last instruction's
// pointers alone.
func x87Control(body func(*translator)) func(*translator) {
	return func(t *translator) {
		if t.fpuAvailable() {
			body(t)
		}
	}
}

func fwait(t *translator) {
	if t.mode&(modeMP|modeTS) == modeMP|modeTS {
		t.fault(vectorNM)
	}
	t.wait()
}

func (t *translator) statusWord() ir.Value {
	return statusWordOf(t.Builder, t.Const(2, uint64(t.mode.top())))
}

func (t *translator) setFCW(v ir.Value) { t.Put(wordFCW, v.Resize(2).AndK(fcwWritable).OrK(fcwFixed)) }

// withX87Mode brings a mode in line with a new FCW.
func (t *translator) withX87Mode(m ir.Value) ir.Value {
	return withUnmasked(m, modeX87Unmasked, t.Get(wordFCW, 2))
}

// setFSW returns TOP, which is for the caller to put in the mode.
func (t *translator) setFSW(v ir.Value) (top ir.Value) {
	t.Put(wordFSW, v.AndK(fswStored))
	return v.Field(fswTOPShift, 3)
}

func (t *translator) modeWithTop(top ir.Value) ir.Value {
	return t.withX87Mode(t.modeAfter().Insert(top, modeTOPShift, 3))
}

func fnstsw(t *translator)   { t.write(0, t.statusWord()) }
func fnstswAX(t *translator) { t.setReg(rax, t.statusWord()) }
func fnstcw(t *translator)   { t.write(0, t.Get(wordFCW, 2)) }
func fnclex(t *translator)   { t.Put(wordFSW, t.Get(wordFSW, 2).AndK(fswConditions)) }

func fldcw(t *translator) {
	t.wait()
	t.setFCW(t.read(0))
	t.continueIn(t.withX87Mode(t.modeAfter()))
}

func fninit(t *translator) {
	t.Put(wordFCW, t.Const(2, fcwInitial))
	for _, word := range []int{wordFSW, wordFTW, wordFOP, wordFIP, wordFCS, wordFDP, wordFDS} {
		t.Put(word, t.Const(1, 0))
	}
	t.nextMode = t.nextMode.withTop(0) &^ modeX87Unmasked
}

// The environment is seven fields of the operand size: FCW, FSW, the tags, and two for each pointer.
const (
	environmentFields = 7
	fopBits           = 11
)

func (t *translator) fieldSize() int       { return min(t.operandSize, 4) }
func (t *translator) environmentSize() int { return environmentFields * t.fieldSize() }

func (t *translator) storeEnvironment(m memoryImage) {
	const reserved = 0xffff0000
	get := func(word int) ir.Value { return t.Get(word, 4) }
	fields := [environmentFields]ir.Value{
		get(wordFCW).OrK(reserved), t.statusWord().Resize(4).OrK(reserved), tagWordOf(t.Builder).Resize(4).OrK(reserved),
		get(wordFIP), get(wordFCS).Or(get(wordFOP).ShlK(16)), get(wordFDP), get(wordFDS).OrK(reserved),
	}
	if t.mode&modeProtected == 0 { // the pointers are linear addresses, split after 16 bits
		ip, dp := get(wordFCS).ShlK(4).Add(get(wordFIP)), get(wordFDS).ShlK(4).Add(get(wordFDP))
		fields[3], fields[4] = ip.OrK(reserved), ip.ShrK(16).ShlK(12).Or(get(wordFOP))
		fields[5], fields[6] = dp.OrK(reserved), dp.ShrK(16).ShlK(12)
	}
	for i, field := range fields {
		m.store(i*t.fieldSize(), field.Resize(t.fieldSize()))
	}
}

// loadEnvironment returns the new TOP.
func (t *translator) loadEnvironment(m memoryImage) ir.Value {
	var fields [environmentFields]ir.Value
	for i := range fields {
		fields[i] = m.load(i*t.fieldSize(), t.fieldSize()).Resize(4)
	}
	t.setFCW(fields[0])
	inUse := fields[2].K(0)
	for n := range 8 {
		inUse = fields[2].Field(2*n, 2).IsK(ir.NotEqual, tagEmpty).Resize(4).ShlK(n).Or(inUse)
	}
	t.Put(wordFTW, inUse)
	fop := fields[4].Field(16, fopBits)
	if t.mode&modeProtected == 0 {
		fop = fields[4].Field(0, fopBits)
		for _, i := range []int{3, 5} {
			fields[i], fields[i+1] = fields[i].Insert(fields[i+1].ShrK(12), 16, 16), fop.K(0)
		}
	}
	t.Put(wordFOP, fop)
	t.Put(wordFIP, fields[3])
	t.Put(wordFCS, fields[4].Resize(2))
	t.Put(wordFDP, fields[5])
	t.Put(wordFDS, fields[6].Resize(2))
	return t.setFSW(fields[1])
}

// storeStack stores ST(0) to ST(7), stride bytes apart, with zeros between.
func (t *translator) storeStack(m memoryImage, at, stride int) {
	for i := range 8 {
		v := physicalRegister(t.Builder, t.mode.top()+i)
		m.store(at+i*stride, v.significand)
		m.store(at+i*stride+8, v.signExponent.Resize(stride-8))
	}
}

// loadStack rotates the registers into place, a bit of top at a time.
func (t *translator) loadStack(m memoryImage, at, stride int, top ir.Value) {
	var stack [8]x87Value
	for i := range stack {
		stack[i] = m.loadExtended(at + i*stride)
	}
	for by := 1; by < 8; by *= 2 {
		before := stack
		for n := range stack {
			stack[n] = selectX87(top.AndK(uint64(by)), before[(n-by)&7], before[n])
		}
	}
	for n, v := range stack {
		t.setPhysical(n, v)
	}
}

func fnstenv(t *translator) {
	t.storeEnvironment(t.image(t.environmentSize(), 1, ir.Write))
	t.Put(wordFCW, t.Get(wordFCW, 2).OrK(excAll))
	t.nextMode &^= modeX87Unmasked
}

func fldenv(t *translator) {
	t.wait()
	t.continueIn(t.modeWithTop(t.loadEnvironment(t.image(t.environmentSize(), 1, ir.Read))))
}

func fnsave(t *translator) {
	m := t.image(t.environmentSize()+8*extendedSize, 1, ir.Write)
	t.storeEnvironment(m)
	t.storeStack(m, t.environmentSize(), extendedSize)
	fninit(t)
}

func frstor(t *translator) {
	t.wait()
	m := t.image(t.environmentSize()+8*extendedSize, 1, ir.Read)
	top := t.loadEnvironment(m)
	t.loadStack(m, t.environmentSize(), extendedSize, top)
	t.continueIn(t.modeWithTop(top))
}

// Offsets in the image of FXSAVE.
const (
	fxFCW, fxFSW, fxFTW, fxFOP = 0, 2, 4, 6
	fxFIP, fxFDP               = 8, 16
	fxMXCSR, fxMXCSRMask       = 24, 28
	fxST, fxXMM                = 32, 160
	fxSize                     = 512
)

// fxPointers are 64 bits with REX.W, or else 32 bits and a selector.
var fxPointers = []struct{ at, offset, selector int }{{fxFIP, wordFIP, wordFCS}, {fxFDP, wordFDP, wordFDS}}

// xmmQuadwords counts those that the mode can name.
func (t *translator) xmmQuadwords() int {
	if t.mode.is64() {
		return 32
	}
	return 16
}

func fxsave(t *translator) {
	m := t.image(fxSize, 16, ir.Write)
	m.store(fxFCW, t.Get(wordFCW, 2))
	m.store(fxFSW, t.statusWord())
	m.store(fxFTW, t.Get(wordFTW, 2))
	m.store(fxFOP, t.Get(wordFOP, 2))
	for _, p := range fxPointers {
		pointer := t.Get(p.offset, 8)
		if t.rex&rexW == 0 {
			pointer = pointer.Insert(t.Get(p.selector, 2), 32, 32)
		}
		m.store(p.at, pointer)
	}
	m.store(fxMXCSR, mxcsrOf(t.Builder))
	m.store(fxMXCSRMask, t.Const(4, mxcsrWritable))
	t.storeStack(m, fxST, 16)
	for i := range t.xmmQuadwords() {
		m.store(fxXMM+8*i, t.Get(wordXMM+i, 8))
	}
}

func fxrstor(t *translator) {
	m := t.image(fxSize, 16, ir.Read)
	t.setFCW(m.load(fxFCW, 2))
	top := t.setFSW(m.load(fxFSW, 2))
	t.Put(wordFTW, m.load(fxFTW, 1))
	t.Put(wordFOP, m.load(fxFOP, 2).Field(0, fopBits))
	for _, p := range fxPointers {
		offset, selector := m.load(p.at, 8), t.Const(2, 0)
		if t.rex&rexW == 0 {
			offset, selector = offset.Resize(4), offset.Field(32, 16)
		}
		t.Put(p.offset, offset)
		t.Put(p.selector, selector)
	}
	t.setMXCSR(m.load(fxMXCSR, 4))
	t.loadStack(m, fxST, 16, top)
	for i := range t.xmmQuadwords() {
		t.Put(wordXMM+i, m.load(fxXMM+8*i, 8))
	}
	t.continueIn(t.withSSEMode(t.modeWithTop(top)))
}
