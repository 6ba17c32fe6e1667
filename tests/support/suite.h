/* Each test_*.c is a program of its own: it defines add_tests, and main.c runs them. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Runs a test once for each element of a table, with its index in _i. */
#define add_table_test(tests, test, table) tcase_add_loop_test(tests, test, 0, (int)COUNT_OF(table))

/* Fails on NaN too. */
#define assert_near(actual, expected, tolerance)                                                   \
    assert_near_at(actual, expected, tolerance, #actual, __FILE__, __LINE__)

void assert_near_at(double actual, double expected, double tolerance, const char *text,
                    const char *file, int line);

void add_tests(TCase *tests);

/* Call from add_tests in place of adding a test that cannot run here. */
void skip_test(const char *name, const char *reason);

/* Zeroed memory that lasts until the test ends. */
void *test_alloc(size_t count, size_t size);
double *test_doubles(size_t count);

#endif
