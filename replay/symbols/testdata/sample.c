/* The tests look for the lines by their comments. */
struct point { short x, y; };
typedef struct {
	char name[6];
	void (*callback)(void);
	volatile struct point path[2][3];
	union { int whole; char bytes[4]; };
	unsigned low : 8, high : 8;
} state_t;

state_t state;
int table[8];

int unused(int n)
{
	for (int i = 0; i < 8; i++)
		table[i] = table[(i + n) & 7] * n + table[(i * n) & 7];
	return table[n & 7];
}

static inline __attribute__((always_inline)) void store(int n)
{
	*(volatile int *)&table[3] = n; /* in store */
}

__attribute__((noinline)) void leaf(int n)
{
	static volatile int calls;
	calls++;
	store(n); /* in leaf */
	calls++;
}

void _start(void)
{
	for (;;)
		leaf(state.whole);
}
