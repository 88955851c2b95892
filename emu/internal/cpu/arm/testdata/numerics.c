/* Numerical code as people write it, for the compiler to vectorise: filters,
 * transforms, pixels and the maths library. After each part it prints a hash
 * of the results and the FPSCR, in each rounding mode and with flushing on. */
#include <math.h>

#include "guest.h"

#define N 256
#define KERNEL __attribute__((noinline)) static void

static float re[N], im[N], out[N];
static double wide[N];
static int32_t words[N];
static int16_t samples[N], filtered[N];
static uint8_t rgb[3 * N], rgba[4 * N], grey[N];
static __fp16 halves[N];

static uint32_t next(void) {
  static uint32_t seed = 1;
  return seed = seed * 1664525 + 1013904223;
}

static uint32_t hash(uint32_t h, const void *data, uint32_t size) {
  for (const uint8_t *p = data; size--; p++) h = (h ^ *p) * 16777619;
  return h;
}

KERNEL fill(void) {
  for (int i = 0; i < N; i++) {
    re[i] = (int32_t)next() / 65536.0f, im[i] = next() * 0x1p-32f;
    wide[i] = (int32_t)next() / 1e7;
    words[i] = next(), samples[i] = next() >> 16;
  }
  for (int i = 0; i < 3 * N; i++) rgb[i] = next() >> 24;
}

KERNEL fft(void) {
  for (int span = N / 2; span; span /= 2)
    for (int k = 0; k < span; k++) {
      float c = cosf((float)M_PI * k / span), s = -sinf((float)M_PI * k / span);
      for (int i = k; i < N; i += 2 * span) {
        float x = re[i] - re[i + span], y = im[i] - im[i + span];
        re[i] += re[i + span], im[i] += im[i + span];
        re[i + span] = x * c - y * s, im[i + span] = x * s + y * c;
      }
    }
}

KERNEL matrix(void) {
  for (int i = 0; i < 16; i++)
    for (int k = 0; k < 16; k++)
      for (int j = 0; j < 16; j++) out[16 * i + j] += re[16 * i + k] * im[16 * k + j];
}

KERNEL normalise(void) {
  for (int i = 0; i < N; i++) out[i] = re[i] / sqrtf(re[i] * re[i] + im[i] * im[i]);
  for (int i = 0; i < N; i++) im[i] = out[i] > im[i] ? fabsf(re[i]) : -out[i];
}

KERNEL convert(void) {
  for (int i = 0; i < N; i++) halves[i] = re[i] * 3, out[i] = halves[i] + words[i] / 256.0f;
  for (int i = 0; i < N; i++) words[i] = re[i] * 1024, wide[i] += (uint32_t)words[i] + (double)im[i];
}

KERNEL library(void) {
  for (int i = 0; i < N; i += 8) {
    double x = wide[i];
    wide[i] = sin(x), wide[i + 1] = exp(4 * x), wide[i + 2] = log(x), wide[i + 3] = pow(fabs(x), wide[i + 4]);
    wide[i + 4] = atan2(x, wide[i + 5]), wide[i + 5] = fmod(x, 0.3), wide[i + 6] = cbrt(x), wide[i + 7] = rint(x);
    out[i] = tanf(re[i]), out[i + 1] = expf(x), out[i + 2] = fmaf(re[i], im[i], x), words[i] = lrintf(re[i]);
  }
}

KERNEL decay(void) {
  float small = 1, big = 1;
  double smaller = 1;
  for (int i = 0; i < N; i++) out[i] = small *= 0.6f, re[i] = big *= 1.5f, wide[i] = smaller *= 0.055;
}

KERNEL fir(void) {
  for (int i = 0; i < N - 16; i++) {
    int32_t sum = 0;
    for (int k = 0; k < 16; k++) sum += samples[i + k] * (samples[k] >> 4);
    sum = (sum + 0x800) >> 12;
    filtered[i] = sum > 32767 ? 32767 : sum < -32768 ? -32768 : sum;
  }
}

KERNEL pixels(void) {
  for (int i = 0; i < N; i++) grey[i] = (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2] + 128) >> 8;
  for (int i = 0; i < N; i++) {
    rgba[4 * i] = (rgb[3 * i] + grey[i] + 1) / 2, rgba[4 * i + 1] = __builtin_abs(rgb[3 * i + 1] - grey[i]);
    rgba[4 * i + 2] = rgb[3 * i + 2] > grey[i] ? 255 : grey[i], rgba[4 * i + 3] = grey[N - 1 - i];
  }
}

KERNEL bits(void) {
  for (int i = 0; i < N; i++) words[i] = (words[i] >> (samples[i] & 31)) + __builtin_clz(words[i] | 1);
  for (int i = 0; i < N; i++) words[i] = __builtin_bswap32(words[i]) ^ __builtin_popcount(samples[i]);
}

static const struct { const char *name; void (*run)(void); } kernels[] = {
  {"fft", fft}, {"matrix", matrix}, {"normalise", normalise}, {"convert", convert}, {"library", library},
  {"decay", decay}, {"fir", fir}, {"pixels", pixels}, {"bits", bits},
};

#define HASH(h, array) hash(h, array, sizeof array)

int main(void) {
  static const uint32_t controls[] = {0, 1 << 22, 2 << 22, 3 << 22, 3 << 24};
  for (int c = 0; c < 5; c++)
    for (unsigned k = 0; k < sizeof kernels / sizeof *kernels; k++) {
      __builtin_arm_set_fpscr(controls[c]);
      fill();
      kernels[k].run();
      show("fpscr", __builtin_arm_get_fpscr());
      show(kernels[k].name, HASH(HASH(HASH(HASH(HASH(HASH(HASH(0, re), im), out), wide), words), filtered), rgba));
    }
  return 0;
}
