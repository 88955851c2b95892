/* What cases.c needs of each machine. */
void put(char c);
void start_timer(void); /* calls tick() every few hundred instructions */
void stop_timer(void);
void store_wide(unsigned *words); /* fills words[0..3] with 7, as widely as the CPU can */
void run_undefined(void);         /* its instruction is at undefined_pc, and the handler at undefined_vector skips it */
void trap_here(void);             /* a compiled-in breakpoint */
void crash(void);                 /* a fault that nothing handles */
void change_mode(void);           /* passes through the CPU's other instruction set, or its delayed branches */
void idle(void);                  /* sleeps until an interrupt */
int start_others(void);           /* runs worker() on CPUs 1 and 2, if there are any */
void wait_turn(void);

void tick(void);
void worker(int cpu);
