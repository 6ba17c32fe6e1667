#include "server/store/connections.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

struct connection_pool {
    pthread_mutex_t lock;
    pthread_cond_t returned;
    size_t free_places, idle_count;
    void *idle[]; /* a stack, so that a quiet server keeps using one connection */
};

connection_pool *connections_create(size_t size) {
    connection_pool *pool = malloc(sizeof *pool + size * sizeof(void *));
    if (pool) {
        *pool = (connection_pool){.lock = PTHREAD_MUTEX_INITIALIZER,
                                  .returned = PTHREAD_COND_INITIALIZER,
                                  .free_places = size};
    }
    return pool;
}

bool connections_borrow(connection_pool *pool, int timeout_seconds, void **connection) {
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += timeout_seconds;

    pthread_mutex_lock(&pool->lock);
    int error = 0;
    while (pool->free_places == 0 && error == 0) {
        error = pthread_cond_clockwait(&pool->returned, &pool->lock, CLOCK_MONOTONIC, &deadline);
    }
    bool borrowed = pool->free_places > 0;
    if (borrowed) {
        pool->free_places--;
        *connection = pool->idle_count > 0 ? pool->idle[--pool->idle_count] : NULL;
    }
    pthread_mutex_unlock(&pool->lock);
    return borrowed;
}

void connections_return(connection_pool *pool, void *connection) {
    pthread_mutex_lock(&pool->lock);
    pool->free_places++;
    if (connection) {
        pool->idle[pool->idle_count++] = connection;
    }
    pthread_cond_signal(&pool->returned);
    pthread_mutex_unlock(&pool->lock);
}

void connections_destroy(connection_pool *pool, void (*disconnect)(void *connection)) {
    if (!pool) {
        return;
    }
    for (size_t i = 0; i < pool->idle_count; i++) {
        disconnect(pool->idle[i]);
    }
    pthread_cond_destroy(&pool->returned);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
