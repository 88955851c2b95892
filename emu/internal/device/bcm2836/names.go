package bcm2836

import "fmt"

// Names maps the offsets of a device's registers to their names.
type Names = map[uint64]string

// consecutive names registers from an offset on. An empty name is a gap.
func consecutive(names Names, offset uint64, list ...string) Names {
	for i, name := range list {
		if name != "" {
			names[offset+4*uint64(i)] = name
		}
	}
	return names
}

// Registers names the device's registers.
func (*Interrupts) Registers() Names {
	return consecutive(Names{}, icBasicPending, "IRQ_BASIC_PENDING", "IRQ_PENDING_1", "IRQ_PENDING_2", "FIQ_CONTROL",
		"ENABLE_IRQS_1", "ENABLE_IRQS_2", "ENABLE_BASIC_IRQS", "DISABLE_IRQS_1", "DISABLE_IRQS_2", "DISABLE_BASIC_IRQS")
}

// Registers names the device's registers.
func (*SystemTimer) Registers() Names {
	return consecutive(Names{}, stCS, "CS", "CLO", "CHI", "C0", "C1", "C2", "C3")
}

// Registers names the device's registers.
func (*ARMTimer) Registers() Names {
	return consecutive(Names{}, atLoad, "LOAD", "VALUE", "CONTROL", "IRQ_CLEAR", "RAW_IRQ", "MASKED_IRQ", "RELOAD", "PREDIVIDER", "FREE_COUNTER")
}

// Registers names the device's registers.
func (*Local) Registers() Names {
	names := consecutive(Names{}, localControl, "CONTROL", "", "PRESCALER", "GPU_ROUTING", "PMU_SET", "PMU_CLEAR", "",
		"CORE_TIMER_LS", "CORE_TIMER_MS", "TIMER_ROUTING", "", "", "", "TIMER_CONTROL", "TIMER_FLAGS")
	for core := range uint64(Cores) {
		names[localTimerEnables+4*core] = fmt.Sprintf("CORE%d_TIMER_CONTROL", core)
		names[localBoxEnables+4*core] = fmt.Sprintf("CORE%d_MAILBOX_CONTROL", core)
		names[localIRQSource+4*core] = fmt.Sprintf("CORE%d_IRQ_SOURCE", core)
		names[localFIQSource+4*core] = fmt.Sprintf("CORE%d_FIQ_SOURCE", core)
		for box := range uint64(4) {
			names[localBoxSet+16*core+4*box] = fmt.Sprintf("CORE%d_MAILBOX%d_SET", core, box)
			names[localBoxClear+16*core+4*box] = fmt.Sprintf("CORE%d_MAILBOX%d_RDCLR", core, box)
		}
	}
	return names
}

// Registers names the device's registers.
func (*MiniUART) Registers() Names {
	return consecutive(Names{auxIRQ: "AUX_IRQ", auxEnables: "AUX_ENABLES"}, muIO, "AUX_MU_IO", "AUX_MU_IER", "AUX_MU_IIR",
		"AUX_MU_LCR", "AUX_MU_MCR", "AUX_MU_LSR", "AUX_MU_MSR", "AUX_MU_SCRATCH", "AUX_MU_CNTL", "AUX_MU_STAT", "AUX_MU_BAUD")
}

// Registers names the device's registers.
func (*GPIO) Registers() Names {
	names := consecutive(Names{gpPUD: "GPPUD"}, 0, "GPFSEL0", "GPFSEL1", "GPFSEL2", "GPFSEL3", "GPFSEL4", "GPFSEL5")
	for i, name := range []string{"GPSET", "GPCLR", "GPLEV", "GPEDS", "GPREN", "GPFEN", "GPHEN", "GPLEN", "GPAREN", "GPAFEN"} {
		consecutive(names, gpSET+gpStride*uint64(i), name+"0", name+"1")
	}
	return consecutive(names, gpPUDCLK, "GPPUDCLK0", "GPPUDCLK1")
}

// Registers names the device's registers.
func (*RNG) Registers() Names {
	return consecutive(Names{}, rngControl, "RNG_CTRL", "RNG_STATUS", "RNG_DATA", "RNG_FF_THRESHOLD", "RNG_INT_MASK")
}

// Registers names the device's registers.
func (*Power) Registers() Names { return consecutive(Names{}, pmRSTC, "PM_RSTC", "PM_RSTS", "PM_WDOG") }

// Registers names the device's main registers.
func (*Clocks) Registers() Names {
	return Names{
		cmVPUCTL: "CM_VPUCTL", cmVPUDIV: "CM_VPUDIV", cmTIMERCTL: "CM_TIMERCTL", cmTIMERDIV: "CM_TIMERDIV",
		cmUARTCTL: "CM_UARTCTL", cmUARTDIV: "CM_UARTDIV", cmOSCCOUNT: "CM_OSCCOUNT", cmLOCK: "CM_LOCK",
	}
}

// Registers names the device's registers.
func (*DMA) Registers() Names {
	names := Names{dmaIntStatus: "INT_STATUS", dmaEnable: "ENABLE"}
	for n := range uint64(dmaChannels) {
		for i, name := range []string{"CS", "CONBLK_AD", "TI", "SOURCE_AD", "DEST_AD", "TXFR_LEN", "STRIDE", "NEXTCONBK", "DEBUG"} {
			names[n*dmaChannelStride+4*uint64(i)] = fmt.Sprintf("%d_%s", n, name)
		}
	}
	return names
}

// Registers names the device's registers.
func (*Mailbox) Registers() Names {
	return Names{
		mboxRead: "MAIL0_RD", mboxPeek: "MAIL0_PEEK", mboxStatus: "MAIL0_STA", mboxConfig: "MAIL0_CNF",
		mboxWrite: "MAIL1_WRT", mboxWriteStatus: "MAIL1_STA",
	}
}
