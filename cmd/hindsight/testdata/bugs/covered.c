/* No bug: a program with branches of each kind, some never taken, for the exports. */
volatile int ticks;

void tick(void)
{
	ticks++;
}

static int never(int n)
{
	return n * 3;
}

static int classify(int n)
{
	int class;

	switch (n & 3) {
	case 0:
		class = 10;
		break;
	case 1:
		class = 20;
		break;
	case 7:
		class = never(n);
		break;
	default:
		class = 30;
	}
	return class;
}

static int fibonacci(int n)
{
	if (n < 2)
		return n;
	return fibonacci(n - 1) + fibonacci(n - 2);
}

void start_timer(unsigned steps);

int main(void)
{
	int sum = 0;

	start_timer(2000);
	for (int i = 0; i < 10; i++) {
		if (i > 100)
			sum -= never(i);
		else
			sum += classify(i);
	}
	while (sum < 0)
		sum++;
	sum += fibonacci(12);
	tick();
	if (sum != 354)
		return 1;
	return 0;
}
