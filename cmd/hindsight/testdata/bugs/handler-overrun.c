/* A handler fills one element too many, and so overwrites the main loop's pointer. */
#include "board/board.h"

volatile int total;

volatile struct {
	unsigned long samples[4];
	volatile int *sum;
	unsigned count;
} adc = { .sum = &total };

void tick(void)
{
	if (adc.count <= 4) {
		adc.samples[adc.count] = 0xdeadbe01 + 4 * adc.count; /* BUG */
		adc.count++;
	}
}

int main(void)
{
	start_timer(1000);
	while (adc.count < 5)
		idle();
	work(2000);
	stop_timer();
	return *adc.sum;
}
