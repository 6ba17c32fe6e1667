/* Random polynomials, and their values by the paper's recurrence: the truth for fast paths.
   All memory but the model's lasts until the test ends. */
#ifndef TESTS_SUPPORT_POLYNOMIALS_H
#define TESTS_SUPPORT_POLYNOMIALS_H

#include "core/orthoball.h"

#include <stdint.h>

#define assert_ok(call) ck_assert_int_eq(call, OB_OK)

/* Uniform in [-1, 1). */
double *random_coefficients(uint64_t seed, ob_domain domain, int degree);

ob_model *model_on_unit_region(ob_domain domain, int degree, const double *coefficients);

/* Random points, after the 2 * dimension poles; every fourth lies on the boundary. */
double *testing_points(uint64_t seed, ob_domain domain, size_t count);

/* `gradients` may be NULL. Returns the values. */
double *values_by_recurrence(ob_domain domain, int degree, const double *coefficients,
                             const double *points, size_t count, double *gradients);

/* NaN if either has one. */
double largest_difference(const double *a, const double *b, size_t count);

#endif
