/* Firmware for raspi2b that ends in the way that its first argument names. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SPI_STATUS (*(volatile unsigned *)0x3f204000)

struct {
	unsigned rounds;
	unsigned table[16384];
} volatile work;

__attribute__((noinline)) void succeeded(void) { puts("reached the end"); }
__attribute__((noinline)) void panic(void) { puts("giving up"); }

static void step(void)
{
	static unsigned state = 1;

	for (int i = 0; i < 1000; i++) {
		state = state * 1103515245 + 12345;
		work.table[state >> 18] += state;
	}
	if (++work.rounds % 500 == 0)
		printf("round %u\n", work.rounds);
}

int main(int argc, char **argv)
{
	const char *how = argc > 1 ? argv[1] : "";
	char line[80];

	setvbuf(stdout, NULL, _IOLBF, 0);
	puts("starting");
	if (!strcmp(how, "exit"))
		return atoi(argv[2]);
	if (!strcmp(how, "echo"))
		while (fgets(line, sizeof line, stdin) && strcmp(line, "quit\n"))
			printf("got %s", line);
	if (!strcmp(how, "work"))
		while (argc < 3 || work.rounds < (unsigned)atoi(argv[2]))
			step();
	if (!strcmp(how, "halt"))
		__asm__ volatile("cpsid if; 1: wfi; b 1b");
	if (!strcmp(how, "poll"))
		while (!(SPI_STATUS & 0x10000))
			continue;
	if (!strcmp(how, "illegal"))
		__asm__ volatile(".word 0xe7f123f4");
	if (!strcmp(how, "misaligned"))
		__asm__ volatile("ldm %0, {r2, r3}" : : "r"((char *)&work + 1) : "r2", "r3");
	if (!strcmp(how, "wild"))
		((void (*)(void))0x70000000)(); /* the wild call */
	if (!strcmp(how, "panic"))
		panic();
	if (!strcmp(how, "hostile")) {
		puts("</pre><script>document.title='owned'</script><img src=x>\n```\n# heading\n\033[2J\033]0;owned\a\xff");
		return 1;
	}
	succeeded();
	return 0;
}
