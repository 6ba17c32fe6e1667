/* Seeded random numbers, the same on every machine. Any state is a valid seed. */
#ifndef TESTS_SUPPORT_RANDOM_H
#define TESTS_SUPPORT_RANDOM_H

#include <stddef.h>
#include <stdint.h>

uint64_t random_bits(uint64_t *state);

/* Uniform in [-1, 1). */
double random_signed(uint64_t *state);
void random_fill(uint64_t *state, double *numbers, size_t count);

/* Uniform in the unit disk or ball. */
void random_points(uint64_t *state, size_t dimension, double *points, size_t count);

#endif
