#include "tests/support/polynomials.h"

#include "tests/support/random.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

double *random_coefficients(uint64_t seed, ob_domain domain, int degree) {
    size_t size = ob_basis_size(domain, degree);
    double *coefficients = test_doubles(size);
    random_fill(&seed, coefficients, size);
    return coefficients;
}

ob_model *model_on_unit_region(ob_domain domain, int degree, const double *coefficients) {
    ob_region region = ob_unit_region(domain);
    ob_model *model = NULL;
    assert_ok(ob_model_create(&region, degree, coefficients, &model));
    return model;
}

double *testing_points(uint64_t seed, ob_domain domain, size_t count) {
    size_t dimension = domain;
    double *points = test_doubles(count * dimension);
    random_points(&seed, dimension, points, count);
    for (size_t p = 0; p < count; p++) {
        double *point = points + p * dimension;
        double length = hypot(hypot(point[0], point[1]), domain == OB_BALL ? point[2] : 0);
        for (size_t axis = 0; axis < dimension; axis++) {
            if (p < 2 * dimension) {
                point[axis] = axis != p / 2 ? 0 : p % 2 ? -1 : 1;
            } else if (p % 4 == 0) {
                point[axis] /= length;
            }
        }
    }
    return points;
}

static double dot(const double *coefficients, const double *basis, size_t step, size_t size) {
    long double sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += (long double)coefficients[i] * basis[i * step];
    }
    return (double)sum;
}

double *values_by_recurrence(ob_domain domain, int degree, const double *coefficients,
                             const double *points, size_t count, double *gradients) {
    size_t dimension = domain;
    size_t size = ob_basis_size(domain, degree);
    size_t batch = 1 + 1000000 / size;
    batch = batch < count ? batch : count;
    double *values = test_doubles(count);
    double *basis = test_doubles(batch * size);
    double *slopes = gradients ? test_doubles(batch * size * dimension) : NULL;
    for (size_t p = 0; p < count; p++) {
        size_t place = p % batch;
        if (place == 0) {
            assert_ok(ob_basis(NULL, domain, degree, points + p * dimension,
                               count - p < batch ? count - p : batch, basis, slopes));
        }
        values[p] = dot(coefficients, basis + place * size, 1, size);
        for (size_t axis = 0; gradients && axis < dimension; axis++) {
            gradients[p * dimension + axis] =
                dot(coefficients, slopes + place * size * dimension + axis, dimension, size);
        }
    }
    return values;
}

double largest_difference(const double *a, const double *b, size_t count) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(a[i] - b[i])) {
            return NAN;
        }
        largest = fmax(largest, fabs(a[i] - b[i]));
    }
    return largest;
}
