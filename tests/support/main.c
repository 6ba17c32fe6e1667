#include "tests/support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A guard against hangs, long enough for a sanitizer on a busy machine. */
enum { TIMEOUT_SECONDS = 600 };

typedef struct allocation {
    struct allocation *next;
    max_align_t bytes[];
} allocation;

static allocation *allocations;
static int skipped;

void *test_alloc(size_t count, size_t size) {
    allocation *block = calloc(1, sizeof *block + count * size);
    if (!block) {
        abort();
    }
    block->next = allocations;
    allocations = block;
    return block->bytes;
}

double *test_doubles(size_t count) {
    return test_alloc(count, sizeof(double));
}

static void free_allocations(void) {
    while (allocations) {
        allocation *next = allocations->next;
        free(allocations);
        allocations = next;
    }
}

/* Check's own assertions write to a file even when they pass, which is slow in a loop. */
void assert_near_at(double actual, double expected, double tolerance, const char *text,
                    const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        ck_abort_msg("%s:%d: %s is %.17g, not %.17g: off by %.3g, past %.3g", file, line, text,
                     actual, expected, fabs(actual - expected), tolerance);
    }
}

void skip_test(const char *name, const char *reason) {
    printf("Skipped %s: %s\n", name, reason);
    skipped++;
}

int main(int count, char **arguments) {
    const char *slash = count > 0 ? strrchr(arguments[0], '/') : NULL;
    const char *name = slash ? slash + 1 : "tests";
    Suite *suite = suite_create(name);
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    tcase_add_checked_fixture(tests, NULL, free_allocations);
    add_tests(tests);
    fflush(stdout);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    int passed = srunner_ntests_run(runner) - failed;
    srunner_free(runner);
    printf("%s: %d passed, %d failed, %d skipped\n", name, passed, failed, skipped);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
