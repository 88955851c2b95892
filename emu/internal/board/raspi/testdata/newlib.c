/* An ordinary hosted program. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		printf("argv[%d] = <%s>\n", i, argv[i]);

	char *big = malloc(64 << 20);
	strcpy(big + (64 << 20) - 8, "heap");
	printf("%s %.3f\n", big + (64 << 20) - 8, 2.0 / 3);

	for (char line[40]; fgets(line, sizeof line, stdin);)
		printf("read %s", line);

	clock_t start = clock();
	while (clock() == start)
		;
	fprintf(stderr, "year %d\n", 1900 + gmtime(&(time_t){time(0)})->tm_year);
	printf("host file %s\n", fopen("raspi_test.go", "r") ? "opened" : "refused");
	return 42;
}
