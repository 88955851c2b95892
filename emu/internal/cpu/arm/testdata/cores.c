/* Four cores count, with exclusives and under a lock that waits with WFE. */
#include "guest.h"

static uint64_t atomic;
static uint32_t lock, finished;
static volatile uint32_t locked;

void count(void) {
  for (int i = 0; i < 500; i++) {
    __atomic_add_fetch(&atomic, 1, __ATOMIC_SEQ_CST);
    while (__atomic_exchange_n(&lock, 1, __ATOMIC_ACQUIRE)) __asm__ volatile("wfe");
    locked++;
    __atomic_store_n(&lock, 0, __ATOMIC_RELEASE);
    __asm__ volatile("sev");
  }
  __atomic_add_fetch(&finished, 1, __ATOMIC_SEQ_CST);
  __asm__ volatile("sev");
}

__attribute__((naked)) static void secondary(void) {
  __asm__("mrc p15, 0, r0, c0, c0, 5\n and r0, #3\n mov sp, #0x03000000\n add sp, r0, lsl #16\n bl count\n 1: wfi\n b 1b");
}

int main(void) {
  for (int core = 1; core < 4; core++) REG(0x4000008c + 16 * core) = (uint32_t)secondary;
  count();
  while (__atomic_load_n(&finished, __ATOMIC_ACQUIRE) < 4) __asm__ volatile("wfe");
  show("atomic", atomic), show("locked", locked);
  return 0;
}
