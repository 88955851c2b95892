/* Runs single 64-bit instructions on the host CPU, for the tests that compare with it.
 * It reads samples from standard input and answers each with the state one
 * instruction later. It enters the instruction by returning from a signal with the trap flag
 * set, and gets control back through the signal that follows. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "sample.h"

enum { FXSAVE_BYTES = 416 };

static const int slots[16] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP, REG_RSI, REG_RDI,
                              REG_R8,  REG_R9,  REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15};
static struct sample m;
static gregset_t saved;
static uint8_t saved_fpu[FXSAVE_BYTES];
static int inside;

static void enter(mcontext_t *c) {
  memcpy(saved, c->gregs, sizeof saved);
  memcpy(saved_fpu, c->fpregs, FXSAVE_BYTES);
  for (int i = 0; i < 16; i++) c->gregs[slots[i]] = m.gpr[i];
  c->gregs[REG_RIP] = m.rip;
  c->gregs[REG_EFL] = m.rflags | TRAP_FLAG;
  memcpy(c->fpregs, m.fxsave, FXSAVE_BYTES);
  ((uint8_t *)c->fpregs)[512] |= 3; /* XSTATE_BV: the x87 and SSE parts are in use */
}

static void leave(mcontext_t *c) {
  for (int i = 0; i < 16; i++) m.gpr[i] = c->gregs[slots[i]];
  m.rip = c->gregs[REG_RIP];
  m.rflags = c->gregs[REG_EFL] & ~TRAP_FLAG;
  m.vector = c->gregs[REG_TRAPNO];
  memcpy(m.fxsave, c->fpregs, FXSAVE_BYTES);
  memcpy(c->gregs, saved, sizeof saved);
  memcpy(c->fpregs, saved_fpu, FXSAVE_BYTES);
}

static void on_signal(int number, siginfo_t *info, void *context) {
  (void)number, (void)info;
  inside = !inside;
  (inside ? enter : leave)(&((ucontext_t *)context)->uc_mcontext);
}

static uint8_t *map_page(uintptr_t at, int protection) {
  void *page = mmap((void *)at, PAGE, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
  if (page == MAP_FAILED) {
    perror("mmap");
    exit(1);
  }
  return page;
}

int main(void) {
  static char stack[1 << 17];
  static const int signals[] = {SIGTRAP, SIGSEGV, SIGBUS, SIGILL, SIGFPE};
  struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) sigaction(signals[i], &action, NULL);
  uint8_t *code = map_page(CODE_PAGE, PROT_READ | PROT_WRITE | PROT_EXEC);
  uint8_t *data = map_page(DATA_PAGE, PROT_READ | PROT_WRITE);

  while (fread(&m, sizeof m, 1, stdin) == 1) {
    memset(code, 0, PAGE);
    memset(data, 0, PAGE);
    memcpy(code + OFFSET, m.code, sizeof m.code);
    memcpy(data + OFFSET, m.data, sizeof m.data);
    __asm__ volatile("int3" : : : "memory");
    memcpy(m.data, data + OFFSET, sizeof m.data);
    fwrite(&m, sizeof m, 1, stdout);
  }
  return 0;
}
