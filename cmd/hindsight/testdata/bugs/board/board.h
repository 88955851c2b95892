/* What the buggy programs need of a board. The result of main is the exit status. */
#define NOINLINE __attribute__((noinline))

void start_timer(unsigned steps); /* calls tick() about once in so many instructions */
void stop_timer(void);
void mask(void), unmask(void); /* interrupts */
void idle(void);               /* sleeps until an interrupt */
void start_second(void);       /* runs second() on CPU 1, on the Pi and the PC */
unsigned receive(void);        /* the console's next byte, on the Pi and the PC */

void tick(void);
void second(void);
void service(unsigned *frame); /* handles SVC on the Cortex-M, given the stacked registers */

/* Spends some instructions without touching shared memory. */
static inline void work(unsigned rounds)
{
	for (volatile unsigned i = 0; i < rounds; i++)
		;
}
