#include "tests/support/contexts.h"

#include <pthread.h>
#include <stdlib.h>

enum { THREADS = 3 };

typedef struct shared_loop {
    atomic_size_t taken;
    size_t count;
    ob_task *task;
    void *argument;
} shared_loop;

static void *take_tasks(void *argument) {
    shared_loop *loop = argument;
    for (size_t taken; (taken = atomic_fetch_add(&loop->taken, 1)) < loop->count;) {
        loop->task(loop->argument, loop->count - 1 - taken);
    }
    return NULL;
}

static void run_on_threads(void *user, size_t count, ob_task *task, void *argument) {
    (void)user;
    shared_loop loop = {0, count, task, argument};
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        if (pthread_create(&threads[i], NULL, take_tasks, &loop) != 0) {
            abort();
        }
    }
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
    }
}

ob_context threaded_context(void) {
    return (ob_context){.parallel_for = run_on_threads, .threads = THREADS};
}

static bool count_down(void *checks_left) {
    return atomic_fetch_sub((atomic_int *)checks_left, 1) <= 0;
}

ob_context cancelling_context(atomic_int *checks_left) {
    return (ob_context){.cancelled = count_down, .user = checks_left};
}
