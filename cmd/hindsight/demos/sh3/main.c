/*
 * A conveyor controller. A timer handler notes the time of each parcel that passes a light barrier,
 * and the main loop sends each batch of parcels down the next lane.
 *
 * It crashes in the main loop, well after the handler's mistake. To see it pass, go back in gdb to
 * before the ninth parcel and type `set var last_slot = 7`.
 */
#include "board.h"

enum { BATCH = 8, LANES = 3, SHIFT_MILLISECONDS = 1000, DISPATCH_EVERY = 100 };

struct lane {
	const char *name;
	unsigned parcels;
	struct lane *next;
};

struct lane lanes[LANES] = {
	{ "north", 0, &lanes[1] },
	{ "east", 0, &lanes[2] },
	{ "south", 0, &lanes[0] },
};

struct conveyor {
	unsigned waiting;	  /* filled by the handler */
	unsigned seen_at[BATCH];  /* filled by the handler */
	struct lane *lane;	  /* the main loop's own */
};

volatile struct conveyor state = { .lane = &lanes[0] };
volatile unsigned milliseconds;

/* The last element of seen_at that the handler may fill. */
unsigned last_slot = BATCH;

/* Parcels come every 23 ms, and closer together in the rush late in the shift. */
static int parcel_passes(unsigned now)
{
	static unsigned due = 1;

	if (now < due)
		return 0;
	due += now < 600 ? 23 : 10;
	return 1;
}

void timer_handler(void)
{
	unsigned now = ++milliseconds;

	timer_acknowledge();
	if (parcel_passes(now) && state.waiting <= last_slot) {
		state.seen_at[state.waiting] = now; /* BUG */
		state.waiting++;
	}
}

static void dispatch(void)
{
	struct lane *lane = state.lane;
	unsigned parcels = state.waiting;

	lane->parcels += parcels;
	state.waiting = 0;
	state.lane = lane->next;

	print_number(milliseconds);
	print(" ms: ");
	print_number(parcels);
	print(" parcels to the ");
	print(lane->name);
	print(" lane\n");
}

int main(void)
{
	timer_start();
	for (unsigned due = DISPATCH_EVERY; due <= SHIFT_MILLISECONDS; due += DISPATCH_EVERY) {
		while (milliseconds < due)
			wait_for_interrupt();
		dispatch();
	}
	print("shift complete\n");
	return 0;
}
