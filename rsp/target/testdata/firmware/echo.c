#include <stdio.h>

int shift = 2;

int main(void)
{
	for (int c; (c = getchar()) != EOF && c != '\n';)
		putchar(c + shift);
	return 0;
}
