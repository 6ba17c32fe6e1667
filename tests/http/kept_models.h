/* Fits models through HTTP, and checks later that they are still the same, bit for bit. */
#ifndef TESTS_HTTP_KEPT_MODELS_H
#define TESTS_HTTP_KEPT_MODELS_H

#include "tests/http/client.h"

#include <pthread.h>
#include <stdatomic.h>

/* Fits the model "m<number>", whose formula and degree follow from the number. Returns the
   status, or 0 if no reply came. Safe in any thread. */
int fit_numbered(const char *url, int number);

/* A path such as /v1/models/m7/coefficients. Lasts until the test ends. */
const char *numbered_path(int number, const char *suffix);

/* Asserts that its stored coefficients are those that fitting it again gives. */
void assert_numbered_intact(const char *url, int number);

enum { CROWD_CLIENTS = 4, CROWD_MAX_FITS = 4000 };

/* Clients that fit numbered models, each until one of its fits fails. Start from {0}. */
typedef struct fitting_crowd {
    char url[128];
    atomic_int started, acknowledged;
    atomic_int failure;           /* the status that last stopped a client, or -1 */
    int statuses[CROWD_MAX_FITS]; /* by number, once the crowd has stopped */
    atomic_bool stopping;
    pthread_t clients[CROWD_CLIENTS];
} fitting_crowd;

/* Starting it again goes on from the next number. */
void crowd_start(fitting_crowd *crowd, const char *url);
void crowd_await_more(fitting_crowd *crowd, int fits);
void crowd_stop(fitting_crowd *crowd);

/* Every acknowledged model must be intact, and every other one intact or absent. */
void assert_crowd_lost_nothing(const fitting_crowd *crowd, const char *url);

#endif
