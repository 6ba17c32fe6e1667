#include "api/formats/budget.h"

#include <stdint.h>
#include <stdlib.h>

bool budget_reserve(const memory_budget *budget, size_t bytes, problem *failure) {
    return !budget || budget->reserve(budget->user, bytes, failure);
}

void *budget_allocate(const memory_budget *budget, size_t count, size_t size, problem *failure) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX) {
        problem_no_memory(failure);
        return NULL;
    }
    if (!budget_reserve(budget, bytes, failure)) {
        return NULL;
    }
    void *memory = malloc(bytes ? bytes : 1);
    if (!memory) {
        problem_no_memory(failure);
    }
    return memory;
}
