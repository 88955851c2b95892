/* Four cores count, with exclusives, under a lock that waits with WFE, and in shared nodes. */
#include "guest.h"

static uint64_t atomic;
static uint32_t lock, finished;
static volatile uint32_t locked;

/* A stack with no lock. Taking from it is right only if STREX fails when the
 * top was taken and put back meanwhile. */
static struct node { struct node *next; volatile uint32_t uses; } nodes[4], *top;

static struct node *take(void) {
  struct node *node, *next;
  uint32_t failed;
  __asm__ volatile("1: ldrex %0, [%3]\n ldr %1, [%0]\n yield\n strex %2, %1, [%3]\n cmp %2, #0\n bne 1b"
                   : "=&r"(node), "=&r"(next), "=&r"(failed) : "r"(&top) : "cc", "memory");
  return node;
}

static void put_back(struct node *node) {
  do node->next = __atomic_load_n(&top, __ATOMIC_RELAXED);
  while (!__sync_bool_compare_and_swap(&top, node->next, node));
}

void count(void) {
  for (int i = 0; i < 500; i++) {
    struct node *node = take();
    node->uses++, put_back(node);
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
  for (int n = 0; n < 4; n++) put_back(&nodes[n]);
  for (int core = 1; core < 4; core++) REG(0x4000008c + 16 * core) = (uint32_t)secondary;
  count();
  while (__atomic_load_n(&finished, __ATOMIC_ACQUIRE) < 4) __asm__ volatile("wfe");
  show("atomic", atomic), show("locked", locked);
  uint32_t uses = 0, depth = 0;
  for (struct node *node = top; node && depth++ < 4; node = node->next) uses += node->uses;
  show("stacked", uses);
  return 0;
}
