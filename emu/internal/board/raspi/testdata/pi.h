/* What the test programs share. They print through semihosting. */
#include <stdint.h>
#include <stdio.h>

#define REG(addr)        (*(volatile uint32_t *)(addr))
#define SYSTIMER(offset) REG(0x3f003000 + (offset))
#define DMA(offset)      REG(0x3f007000 + (offset))
#define INTC(offset)     REG(0x3f00b200 + (offset))
#define ARMTIMER(offset) REG(0x3f00b400 + (offset))
#define MBOX(offset)     REG(0x3f00b880 + (offset))
#define POWER(offset)    REG(0x3f100000 + (offset))
#define RNG(offset)      REG(0x3f104000 + (offset))
#define GPIO(offset)     REG(0x3f200000 + (offset))
#define PL011(offset)    REG(0x3f201000 + (offset))
#define AUX(offset)      REG(0x3f215000 + (offset))
#define LOCAL(offset)    REG(0x40000000 + (offset))

#define SHOW(value) printf("%s = %#x\n", #value, (unsigned)(value))

extern uint32_t boot_registers[3];
void core_entry(void);

static inline unsigned core(void)
{
	unsigned mpidr;
	asm("mrc p15, 0, %0, c0, c0, 5" : "=r"(mpidr));
	return mpidr & 3;
}

/* Sleeps until condition holds, taking interrupts only between its tests. */
#define AWAIT(condition) \
	while (!(condition)) \
		asm volatile("wfi; cpsie if; isb; cpsid if" ::: "memory")
