/* The memory that all requests share. Safe from any thread. */
#ifndef SERVER_BUDGET_H
#define SERVER_BUDGET_H

#include <stdatomic.h>
#include <stddef.h>

/* The start of each claim is not counted, so that a cheap request is answered even when the
   budget is spent. The connection limit bounds the sum of these. */
enum { BUDGET_FREE_BYTES = 64 << 10 };

typedef struct memory_budget {
    size_t limit;
    atomic_size_t used;
    atomic_size_t grants; /* how often `used` has grown */
} memory_budget;

typedef enum budget_answer {
    BUDGET_GRANTED,
    BUDGET_BUSY, /* other requests hold too much for now */
    BUDGET_NEVER /* more than the whole budget */
} budget_answer;

/* `claim` holds a request's bytes, and starts at 0. It is unchanged by a refusal. */
budget_answer budget_grow(memory_budget *budget, size_t *claim, size_t more);

/* Sets a claim to what the request really holds, even past the limit. 0 gives it all back. */
void budget_settle(memory_budget *budget, size_t *claim, size_t bytes);

#endif
