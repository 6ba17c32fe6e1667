/* Contexts for testing the core on threads, under cancellation, and on each kernel. */
#ifndef TESTS_SUPPORT_CONTEXTS_H
#define TESTS_SUPPORT_CONTEXTS_H

#include "core/orthoball.h"

#include <stdatomic.h>

/* Runs tasks on three threads, last task first. */
ob_context threaded_context(void);

/* Cancels once it has been asked `*checks_left` times. */
ob_context cancelling_context(atomic_int *checks_left);

/* Adds a test once for each kernel that this processor runs, with the ob_kernel in _i. */
#define add_kernel_test(tests, test)                                                               \
    for (int kernel = OB_KERNEL_PORTABLE; kernel <= OB_KERNEL_AVX512; kernel++) {                  \
        if (ob_kernel_available((ob_kernel)kernel)) {                                              \
            tcase_add_loop_test(tests, test, kernel, kernel + 1);                                  \
        } else {                                                                                   \
            skip_test(#test, "this processor lacks one kernel's instructions");                    \
        }                                                                                          \
    }

#endif
