/* One program for every machine. The tests recognise its lines by their comments. */
#include "board.h"

enum { PASSES = 5, STORES = 400, ROUNDS = 20 };
enum { PLAIN, TRAP, CRASH, SLEEP, MILLION };

volatile unsigned errand = ERRAND;
volatile unsigned written_once, watched = 1, sink, stormed, ticks, status;
volatile unsigned progress[3], owner, workers_done;
unsigned wide[4];

int add(int a, int b)
{
	return a + b; /* add */
}

void print(const char *text)
{
	while (*text)
		put(*text++);
}

void started(void)
{
	written_once = 0x1234; /* written once */
}

void pass(int n)
{
	sink = n; /* pass */
}

void accesses(void)
{
	sink = 0;             /* before write */
	watched = 2;          /* the write */
	sink = 1;             /* after write */
	sink = watched;       /* the read */
	sink = add(sink, 40); /* the call */
	sink++;               /* after call */
}

void tick(void)
{
	ticks++; /* tick */
}

void storm(void)
{
	for (unsigned i = 1; i <= STORES; i++) {
		stormed = i;                /* storm store */
		sink = add(sink, i);        /* storm call */
		for (int j = i & 3; j; j--) /* storm delay */
			sink++;
	}
}

void work(int cpu)
{
	progress[cpu]++; /* work */
	owner = cpu;     /* owner */
}

void worker(int cpu)
{
	for (int i = 0; i < ROUNDS; i++) {
		work(cpu);
		wait_turn();
	}
	while (workers_done != (unsigned)cpu)
		wait_turn();
	workers_done++;
}

void run_errand(void)
{
	if (errand == TRAP)
		trap_here();
	if (errand == CRASH)
		crash();
	while (errand == SLEEP)
		idle();
	for (int i = 0; errand == MILLION && i <= 1000000; i++)
		pass(i);
}

void finished(void)
{
	print(status ? "failed\n" : "passed\n"); /* finished */
}

int main(void)
{
	started();
	print("hello\n");
	for (int i = 0; i < PASSES; i++)
		pass(i);
	accesses();
	store_wide(wide);
	run_undefined();
	change_mode();
	start_timer();
	storm();
	stop_timer();
	if (start_others()) {
		worker(0);
		while (workers_done != 3)
			wait_turn();
	}
	run_errand();
	finished();
	return status;
}
