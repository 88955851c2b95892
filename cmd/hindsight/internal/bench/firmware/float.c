/* Floating point: orbits in double precision, and a bank of filters in single. */
#include "report.h"

#define BODIES 8
#define SECTIONS 6

static struct body {
  double at[3], speed[3], mass;
} bodies[BODIES];

static struct section {
  float b0, b1, b2, a1, a2, z1, z2;
} sections[SECTIONS];

static double uniform(void) { return (int)random_word() / 2147483648.0; }

static NOINLINE void attract(double step) {
  for (struct body *p = bodies; p < bodies + BODIES; p++)
    for (struct body *q = p + 1; q < bodies + BODIES; q++) {
      double d[3], square = 0.01;
      for (int k = 0; k < 3; k++) d[k] = p->at[k] - q->at[k], square += d[k] * d[k];
      double pull = step / (square * __builtin_sqrt(square));
      for (int k = 0; k < 3; k++) p->speed[k] -= d[k] * q->mass * pull, q->speed[k] += d[k] * p->mass * pull;
    }
  for (struct body *p = bodies; p < bodies + BODIES; p++)
    for (int k = 0; k < 3; k++) p->at[k] += p->speed[k] * step;
}

static NOINLINE int filter(int samples) {
  float peak = 0;
  while (samples--) {
    float x = (short)random_word();
    for (struct section *s = sections; s < sections + SECTIONS; s++) {
      float y = s->b0 * x + s->z1;
      s->z1 = s->b1 * x - s->a1 * y + s->z2;
      s->z2 = s->b2 * x - s->a2 * y;
      x = y;
    }
    if (x > peak) peak = x;
  }
  return peak;
}

int main(void) {
  u32 sum = 0;
  for (struct body *p = bodies; p < bodies + BODIES; p++) {
    for (int k = 0; k < 3; k++) p->at[k] = uniform(), p->speed[k] = uniform() / 4;
    p->mass = 1.5 + uniform();
  }
  for (int i = 0; i < SECTIONS; i++) {
    struct section *s = &sections[i];
    s->b0 = s->b2 = 0.2f, s->b1 = 0.4f, s->a1 = -0.4f + i / 50.0f, s->a2 = 0.2f;
  }
  for (int round = 0; round < 50 * ROUNDS; round++) {
    attract(0.001);
    sum = sum * 31 + filter(10) + (int)(bodies[round % BODIES].at[0] * 1000);
  }
  return report(sum);
}
