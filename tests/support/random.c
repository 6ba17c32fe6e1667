#include "tests/support/random.h"

/* SplitMix64. */
uint64_t random_bits(uint64_t *state) {
    uint64_t bits = *state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

double random_signed(uint64_t *state) {
    return (double)(random_bits(state) >> 11) * 0x1p-52 - 1;
}

void random_fill(uint64_t *state, double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        numbers[i] = random_signed(state);
    }
}

void random_points(uint64_t *state, size_t dimension, double *points, size_t count) {
    for (size_t done = 0; done < count;) {
        double *point = points + done * dimension;
        double square = 0;
        for (size_t axis = 0; axis < dimension; axis++) {
            point[axis] = random_signed(state);
            square += point[axis] * point[axis];
        }
        done += square <= 1;
    }
}
