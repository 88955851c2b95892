/* Deep calls through pointers, with address translation on: a tree of expressions is evaluated. */
#include "report.h"

#define NODES 4096

struct node {
  u32 (*evaluate)(const struct node *, u32);
  const struct node *left, *right;
  u32 constant;
};

static struct node nodes[NODES];
static int used;

/* Each function has a page to itself, as those of a large program would. */
#define OPERATOR(name) static NOINLINE __attribute__((aligned(4096))) u32 name(const struct node *n, u32 x)
#define LEFT n->left->evaluate(n->left, x)
#define RIGHT n->right->evaluate(n->right, x)

OPERATOR(leaf) { return x ^ n->constant; }
OPERATOR(sum) { return LEFT + RIGHT; }
OPERATOR(difference) { return LEFT - RIGHT; }
OPERATOR(product) { return (LEFT | 1) * RIGHT; }
OPERATOR(compose) { x = LEFT; return RIGHT + n->constant; }

static const struct node *grow(int size) {
  static u32 (*const operators[])(const struct node *, u32) = {sum, difference, product, compose};
  struct node *n = &nodes[used++];
  n->constant = random_word();
  n->evaluate = size < 3 ? leaf : operators[random_word() & 3];
  if (size >= 3) {
    int left = 1 + (size >> 4); /* lopsided, and so about eighty calls deep */
    n->left = grow(left);
    n->right = grow(size - 1 - left);
  }
  return n;
}

/* The PC's start-up code has turned paging on already. */
static void translate(void) {
#ifdef __arm__
  /* Pages of 4 KiB for the program's first MiB, and sections for the rest. */
  static u32 sections[4096] __attribute__((aligned(16384))), pages[256] __attribute__((aligned(1024)));
  u32 mib = (u32)translate >> 20;
  for (u32 i = 0; i < 4096; i++) sections[i] = i << 20 | 0xc02;
  for (u32 i = 0; i < 256; i++) pages[i] = mib << 20 | i << 12 | 0x3e;
  sections[mib] = (u32)pages | 1;
  u32 control;
  __asm__ volatile("dsb\n mcr p15, 0, %1, c2, c0, 0\n mcr p15, 0, %2, c3, c0, 0\n"
                   "mrc p15, 0, %0, c1, c0, 0\n orr %0, #1\n mcr p15, 0, %0, c1, c0, 0\n isb"
                   : "=&r"(control) : "r"(sections), "r"(1) : "memory");
#endif
}

int main(void) {
  translate();
  const struct node *root = grow(NODES - 1);
  u32 x = 0;
  for (int round = 0; round < 5 * ROUNDS; round++) x = root->evaluate(root, x + round);
  return report(x);
}
