/* Floating-point and vector loops as compilers emit them. It prints the bits of its results, and with
 * HOST defined it is a Linux program that needs no libc. */
#include <stdint.h>

int putchar(int c);

static void show(const void *value, int size) {
  while (size--)
    for (int shift = 4; shift >= 0; shift -= 4) putchar("0123456789abcdef"[((const uint8_t *)value)[size] >> shift & 15]);
  putchar('\n');
}

#define SHOW(v) ({ __typeof__(v) v_ = (v); show(&v_, sizeof v_ > 8 ? 10 : sizeof v_); })

enum { N = 64 };

static uint32_t next(void) {
  static uint32_t state = 1;
  return state = state * 1664525 + 1013904223;
}

#define NUMERICS(T, name, root)                                                             \
  static void name(void) {                                                                  \
    static T a[N], b[N], c[N];                                                              \
    for (int i = 0; i < N; i++) a[i] = (int32_t)next() / (T)65536, b[i] = next() / (T)1e9;  \
    T total = 0, least = 0, tiny = 1, huge = 1;                                             \
    int64_t whole = 0;                                                                      \
    for (int round = 1; round <= 20; round++) {                                             \
      for (int i = 0; i < N; i++) c[i] = a[i] * b[i] - c[i] / round + root(b[i]);           \
      for (int i = 0; i < N; i++) a[i] = c[i] < a[i] ? c[i] / 3 : -a[i];                    \
      for (int i = 0; i < N; i++) total += c[i], least = c[i] < least ? c[i] : least;       \
      for (int i = 0; i < N; i++) whole += (int64_t)c[i] + (int32_t)a[i] + (uint32_t)b[i];  \
    }                                                                                       \
    for (int i = 0; i < N * 300 && tiny / 7 > 0; i++) tiny /= 7, huge *= 7;                 \
    volatile T nan = huge - huge;                                                           \
    SHOW(total), SHOW(least), SHOW(whole), SHOW(tiny), SHOW(huge), SHOW((T)nan);            \
    SHOW((float)total), SHOW((double)least), SHOW((T)(uint64_t)whole);                      \
    SHOW((nan < 1) + 2 * (nan != nan) + 4 * (nan >= 1) + 8 * __builtin_isinf(huge));        \
  }

NUMERICS(float, singles, __builtin_sqrtf)
NUMERICS(double, doubles, __builtin_sqrt)
NUMERICS(long double, extendeds, __builtin_sqrtl)

static void integers(void) {
  static uint8_t x[N], y[N];
  static int16_t w[N];
  static int32_t d[N];
  int distance = 0, dot = 0, mix = 0;
  for (int round = 0; round < 8; round++) {
    for (int i = 0; i < N; i++) x[i] = next() >> 24, w[i] = next() >> 16;
    for (int i = 0; i < N; i++) y[i] = (x[i] + y[i] + 1) >> 1;
    for (int i = 0; i < N; i++) distance += __builtin_abs(x[i] - y[i]);
    for (int i = 0; i < N; i++) dot += (w[i] >> 5) * (w[N - 1 - i] >> 5);
    for (int i = 0; i < N; i++) d[i] = (w[i] * x[i] >> 3) + (d[i] > w[i] ? d[i] / 5 : y[i]);
    for (int i = 0; i < N; i++) mix ^= d[i];
  }
  SHOW(distance), SHOW(dot), SHOW(mix);
}

int csmith_main(void) {
  singles(), doubles(), extendeds(), integers();
  return 0;
}

#ifdef HOST
#ifdef __x86_64__
enum { WRITE = 1, EXIT = 60 };
#define SYSCALL(n, a, b, c) ({ long n_ = n; __asm__ volatile("syscall" : "+a"(n_) : "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory"); })
#else
enum { WRITE = 4, EXIT = 1 };
#define SYSCALL(n, a, b, c) ({ long n_ = n; __asm__ volatile("int $0x80" : "+a"(n_) : "b"(a), "c"(b), "d"(c) : "memory"); })
#endif

__attribute__((noipa)) int putchar(int c) {
  SYSCALL(WRITE, 1L, &c, 1L);
  return c;
}

__attribute__((force_align_arg_pointer)) void _start(void) { SYSCALL(EXIT, (long)csmith_main(), 0L, 0L); }
#endif
