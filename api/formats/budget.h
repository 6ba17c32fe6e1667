/* Readers ask before every allocation whose size the input decides. */
#ifndef API_FORMATS_BUDGET_H
#define API_FORMATS_BUDGET_H

#include "api/problem.h"

/* Wherever a budget is taken, NULL means no limit. */
typedef struct memory_budget {
    /* Grants `bytes` more, or records why not and returns false. Nothing is ever given back. */
    bool (*reserve)(void *user, size_t bytes, problem *failure);
    void *user;
} memory_budget;

bool budget_reserve(const memory_budget *budget, size_t bytes, problem *failure);

/* Reserves and allocates, uninitialised. NULL means that `failure` is set. Use free(). */
void *budget_allocate(const memory_budget *budget, size_t count, size_t size, problem *failure);

#endif
