package bcm2836

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

const (
	localControl      = 0x00
	localPrescaler    = 0x08
	localGPURouting   = 0x0c
	localPMUSet       = 0x10
	localPMUClear     = 0x14
	localCoreTimerLS  = 0x1c
	localCoreTimerMS  = 0x20
	localTimerRouting = 0x24
	localTimerControl = 0x34
	localTimerFlags   = 0x38
	localTimerEnables = 0x40 // this and the next three have a word for each core
	localBoxEnables   = 0x50
	localIRQSource    = 0x60
	localFIQSource    = 0x70
	localBoxSet       = 0x80 // these two have four words for each core
	localBoxClear     = 0xc0
	localEnd          = 0x100

	controlAPBClock = 1 << 8
	controlByTwo    = 1 << 9
	prescalerOne    = 1 << 31    // the value that does not divide
	prescalerAtBoot = 0x06aaaaab // divides by 19.2

	sourceMailboxShift = 4
	sourceGPU          = 1 << 8
	sourceLocalTimer   = 1 << 11

	ltReloadValue = 1<<28 - 1
	ltEnable      = 1 << 28
	ltIRQEnable   = 1 << 29
	ltReloadNow   = 1 << 30
	ltFlag        = 1 << 31
	ltRouteFIQ    = 1 << 2
	// localTimerHz counts both edges of the crystal.
	localTimerHz = 2 * crystalHz

	// startMailbox is the one on which the boot firmware parks a core.
	startMailbox = 3
)

// Core is what the local controller drives.
type Core struct {
	IRQ, FIQ device.Line
	// CounterChanged is called when firmware has set the generic timers' counter or its rate.
	CounterChanged func()
	// Release is offered each address written to the core's start mailbox. It reports whether the
	// core was parked and has taken it.
	Release func(addr uint32) bool
}

type localState struct {
	control, prescaler, gpuRouting, pmuRouting uint32
	counter                                    device.Counter
	counterLS, counterMS                       uint32 // held from the access to the low word until that to the high one
	timerRouting, timerControl                 uint32
	timerDue                                   uint64 // in ticks of localTimerHz
	gpuIRQ, gpuFIQ                             bool

	timerLevels, timerEnables, boxEnables [Cores]uint32
	mailboxes                             [Cores][4]uint32
}

// Local is the BCM2836's per-core interrupt controller, with the cores' mailboxes and a timer.
type Local struct {
	localState
	cores []Core
	clock *device.Clock
	timer *device.Timer
}

// NewLocal makes a controller that sends the GPU's interrupts to core 0.
func NewLocal(host device.Host) *Local {
	l := &Local{localState: localState{prescaler: prescalerAtBoot, counter: device.Counter{Hz: crystalHz}}, clock: host.Clock()}
	device.Keep(host.States(), "bcm2836 local", &l.localState)
	l.timer = l.clock.NewTimer(l.catchUp)
	return l
}

// Connect adds the next of up to four cores.
func (l *Local) Connect(core Core) { l.cores = append(l.cores, core) }

// Counter is the system counter of the cores' generic timers.
func (l *Local) Counter() *device.Counter { return &l.counter }

// SetGPUIRQ is the input for the IRQ of Interrupts.
func (l *Local) SetGPUIRQ(high bool) {
	l.gpuIRQ = high
	l.update()
}

// SetGPUFIQ is the input for the FIQ of Interrupts.
func (l *Local) SetGPUFIQ(high bool) {
	l.gpuFIQ = high
	l.update()
}

// TimerLine is the input for one of a core's generic timers: 0 secure physical, 1 non-secure
// physical, 2 hypervisor, 3 virtual.
func (l *Local) TimerLine(core, timer int) device.Line {
	return func(high bool) {
		l.timerLevels[core] = l.timerLevels[core]&^(1<<timer) | apb.Bit(high, 1<<timer)
		l.update()
	}
}

// ReadWord implements apb.Peripheral.
func (l *Local) ReadWord(offset uint64) uint32 {
	switch core := offset / 4 % Cores; {
	case offset < localTimerEnables:
		return l.readShared(offset)
	case offset < localBoxEnables:
		return l.timerEnables[core]
	case offset < localIRQSource:
		return l.boxEnables[core]
	case offset < localFIQSource:
		irq, _ := l.sources(uint32(core))
		return irq
	case offset < localBoxSet:
		_, fiq := l.sources(uint32(core))
		return fiq
	case offset >= localBoxClear && offset < localEnd:
		return l.mailboxes[offset/16%Cores][offset/4%4]
	}
	return 0
}

func (l *Local) readShared(offset uint64) uint32 {
	switch offset {
	case localControl:
		return l.control
	case localPrescaler:
		// A real board's counter runs at 1 MHz until the prescaler is set, though CNTFRQ says
		// 19.2 MHz. Firmware that never looks here goes by CNTFRQ, so only now does that apply.
		l.setCounter(l.count())
		return l.prescaler
	case localGPURouting:
		return l.gpuRouting
	case localPMUSet, localPMUClear:
		return l.pmuRouting
	case localCoreTimerLS:
		l.clock.Polled(device.Microsecond)
		count := l.count()
		l.counterMS = uint32(count >> 32)
		return uint32(count)
	case localCoreTimerMS:
		return l.counterMS
	case localTimerRouting:
		return l.timerRouting
	case localTimerControl:
		l.catchUp()
		return l.timerControl
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (l *Local) WriteWord(offset uint64, value uint32) {
	switch core := offset / 4 % Cores; {
	case offset < localTimerEnables:
		l.writeShared(offset, value)
	case offset < localBoxEnables:
		l.timerEnables[core] = value & 0xff
	case offset < localIRQSource:
		l.boxEnables[core] = value & 0xff
	case offset < localBoxSet:
	case offset < localBoxClear:
		l.post(int(offset/16%Cores), int(offset/4%4), value)
	case offset < localEnd:
		l.mailboxes[offset/16%Cores][offset/4%4] &^= value
	}
	l.update()
}

func (l *Local) writeShared(offset uint64, value uint32) {
	switch offset {
	case localControl:
		l.control = value & (controlAPBClock | controlByTwo)
		l.setCounter(l.count())
	case localPrescaler:
		l.prescaler = value
		l.setCounter(l.count())
	case localCoreTimerLS:
		l.counterLS = value
	case localCoreTimerMS:
		l.setCounter(uint64(value)<<32 | uint64(l.counterLS))
	case localGPURouting:
		l.gpuRouting = value & 0xf
	case localPMUSet:
		l.pmuRouting |= value & 0xff
	case localPMUClear:
		l.pmuRouting &^= value
	case localTimerRouting:
		l.timerRouting = value & 7
	case localTimerControl:
		l.catchUp()
		starting := value&^l.timerControl&ltEnable != 0
		l.timerControl = l.timerControl&ltFlag | value&(ltIRQEnable|ltEnable|ltReloadValue)
		l.schedule(starting)
	case localTimerFlags:
		l.catchUp()
		l.timerControl &^= value & ltFlag
		l.schedule(value&ltReloadNow != 0)
	}
}

func (l *Local) count() uint64 { return l.counter.At(l.clock.Now()) }

// setCounter also applies the control register and the prescaler.
func (l *Local) setCounter(count uint64) {
	hz := uint64(crystalHz)
	if l.control&controlAPBClock != 0 {
		hz = armHz / 2
	}
	if l.control&controlByTwo != 0 {
		hz *= 2
	}
	l.counter.Set(l.clock.Now(), count, hz*uint64(min(l.prescaler, prescalerOne))/prescalerOne)
	for _, core := range l.cores {
		core.CounterChanged()
	}
}

func (l *Local) post(core, box int, value uint32) {
	if box == startMailbox && value != 0 && core < len(l.cores) && l.cores[core].Release(value) {
		return
	}
	l.mailboxes[core][box] |= value
}

func (l *Local) timerPeriod() uint64 { return max(uint64(l.timerControl&ltReloadValue), 1) }

func (l *Local) schedule(reload bool) {
	if reload {
		l.timerDue = l.clock.Now().Ticks(localTimerHz) + l.timerPeriod()
	}
	l.timer.Stop()
	if l.timerControl&(ltEnable|ltIRQEnable|ltFlag) == ltEnable|ltIRQEnable {
		l.timer.Set(device.Span(l.timerDue, localTimerHz))
	}
}

func (l *Local) catchUp() {
	if now := l.clock.Now().Ticks(localTimerHz); l.timerControl&ltEnable != 0 && now >= l.timerDue {
		l.timerDue = now + l.timerPeriod() - (now-l.timerDue)%l.timerPeriod()
		l.timerControl |= ltFlag
		l.update()
	}
}

// route splits four levels by an enable register, whose FIQ bits (7:4) override its IRQ bits (3:0).
func route(levels, enables uint32) (irq, fiq uint32) {
	fiq = levels & (enables >> 4)
	return levels & enables &^ fiq, fiq
}

func (l *Local) sources(core uint32) (irq, fiq uint32) {
	var full uint32
	for box, value := range l.mailboxes[core] {
		full |= apb.Bit(value != 0, 1<<box)
	}
	irq, fiq = route(l.timerLevels[core], l.timerEnables[core])
	boxIRQ, boxFIQ := route(full, l.boxEnables[core])
	expired := l.timerControl&(ltFlag|ltIRQEnable) == ltFlag|ltIRQEnable

	irq |= boxIRQ<<sourceMailboxShift |
		apb.Bit(l.gpuIRQ && l.gpuRouting&3 == core, sourceGPU) |
		apb.Bit(expired && l.timerRouting == core, sourceLocalTimer)
	fiq |= boxFIQ<<sourceMailboxShift |
		apb.Bit(l.gpuFIQ && l.gpuRouting>>2 == core, sourceGPU) |
		apb.Bit(expired && l.timerRouting == ltRouteFIQ|core, sourceLocalTimer)
	return irq, fiq
}

func (l *Local) update() {
	for n, core := range l.cores {
		irq, fiq := l.sources(uint32(n))
		core.IRQ(irq != 0)
		core.FIQ(fiq != 0)
	}
}
