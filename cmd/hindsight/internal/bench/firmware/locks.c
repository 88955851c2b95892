/* Four CPUs do a little work each and post it under one spinlock, while each takes a timer interrupt
 * 10,000 times a guest second. The checksum is a sum, so it does not depend on the schedule. */
#include "report.h"

#define CPUS 4

void start_others(void);
void start_timer(void);

static u32 lock, ledger[64], finished;

static void relax(void) {
#ifdef __arm__
  __asm__ volatile("yield");
#else
  __builtin_ia32_pause();
#endif
}

static NOINLINE void post(u32 amount) {
  while (__atomic_exchange_n(&lock, 1, __ATOMIC_ACQUIRE)) relax();
  ledger[amount >> 26] += amount;
  __atomic_store_n(&lock, 0, __ATOMIC_RELEASE);
}

/* CPU 0's result is the run's; the others go to sleep when they return. */
int cpu_main(u32 cpu) {
  if (cpu == 0) start_others();
  start_timer();
  for (u32 job = 0, x = cpu + 1; job < 250 * ROUNDS; job++) {
    for (u32 k = 16 + (x & 31); k; k--) x = (x ^ x >> 15) * 0x2c1b3c6d + k;
    post(x);
  }
  __atomic_add_fetch(&finished, 1, __ATOMIC_SEQ_CST);
  if (cpu != 0) return 0;
  while (__atomic_load_n(&finished, __ATOMIC_SEQ_CST) < CPUS) relax();
  u32 sum = 0;
  for (int i = 0; i < 64; i++) sum = sum * 31 + ledger[i];
  return report(sum);
}
