/* A function that is called a little over a million times, for a conditional breakpoint. */
#include "report.h"

volatile u32 count;

NOINLINE void tick(void) { count++; }

int main(void) {
  while (count < 1000100) tick();
  return report(count);
}
