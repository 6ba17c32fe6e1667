/* Formulas and mapped regions that must be valid, for tests. */
#ifndef TESTS_UNIT_FORMULAS_H
#define TESTS_UNIT_FORMULAS_H

#include "core/orthoball.h"

/* Fails the test, with the library's message, if the text does not compile. */
ob_formula *compile_formula(const char *text, const ob_region *region);

void evaluate_formula(const char *text, const ob_region *region, const double *points, size_t count,
                      double *values);

/* A ball if there is a third formula, and otherwise a disk. Release the region's map. */
ob_region mapped_region(const char *const formulas[3]);

#endif
