/* Stands in for csmith's own header, which needs a C library. */
#define _LIBC_LIMITS_H_
#include <float.h>
#include <limits.h>
#include <stdint.h>

#define STATIC static inline
#define UNDEFINED(value) (value)
#define FUNC_NAME(name) (safe_##name)
#define LOG_INDEX
#define LOG_EXEC
#define printf(...) 0
#include <csmith/safe_math.h>

int putchar(int c);

static uint32_t crc32_context;

static void crc32_gentab(void) {}
static void platform_main_begin(void) {}

static void transparent_crc(uint64_t value, const char *name, int verbose) {
  crc32_context = (crc32_context * 31 + (uint32_t)value) * 31 + (uint32_t)(value >> 32);
}

static void platform_main_end(uint32_t sum, int verbose) {
  for (int shift = 28; shift >= 0; shift -= 4) putchar("0123456789abcdef"[sum >> shift & 15]);
}
