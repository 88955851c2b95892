/* The shortest useful run: start-up is all that it measures. */
#include "report.h"

char greeting[] = "hello, world\n"; /* QEMU's Multiboot loader wants some data in the file */

int main(void) {
  for (const char *p = greeting; *p; p++) board_putc(*p);
  return 0;
}
