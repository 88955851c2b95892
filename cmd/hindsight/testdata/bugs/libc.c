/* Bugs in a program that uses newlib. Its argument chooses one, and each is marked with that name. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job {
	struct job *next;
	void (*volatile run)(void);
};

struct device {
	char name[8];
	int *volatile status;
} device, saved;

int ready, (*volatile hook)(void);
volatile int width = 3, height = 4;

static void hello(void) { puts("hello"); }

static __attribute__((noinline)) int recurse(void)
{
	volatile char buffer[4000];

	return recurse() + buffer[0]; /* overflow */
}

static int use_after_free(void)
{
	struct job *volatile job = malloc(sizeof *job);

	printf("%p\n", malloc(40));
	job->run = hello;
	free(job);
	job->run(); /* free */
	return 0;
}

int main(int argc, char **argv)
{
	int area = width + height; /* assert printf */

	device.status = &ready;
	if (!strcmp(argv[1], "assert"))
		assert(area == 12);
	if (!strcmp(argv[1], "printf") && area != 12)
		printf("FAILED %d\n", area);
	if (!strcmp(argv[1], "free"))
		return use_after_free();
	if (!strcmp(argv[1], "overflow"))
		return recurse();
	if (!strcmp(argv[1], "null"))
		return hook() + 1; /* null */
	if (!strcmp(argv[1], "strcpy"))
		strcpy(device.name, argv[2]); /* strcpy */
	saved.status = (int *)0xdeadbee0; /* memcpy */
	if (!strcmp(argv[1], "memcpy"))
		memcpy(&device, &saved, 4 * argc);
	return *device.status;
}
