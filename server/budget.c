#include "server/budget.h"

static size_t counted(size_t bytes) {
    return bytes > BUDGET_FREE_BYTES ? bytes - BUDGET_FREE_BYTES : 0;
}

budget_answer budget_grow(memory_budget *budget, size_t *claim, size_t more) {
    if (*claim > budget->limit || more > budget->limit - *claim) {
        return BUDGET_NEVER;
    }
    size_t growth = counted(*claim + more) - counted(*claim);
    if (growth > 0) {
        size_t used = budget->used;
        do {
            if (used + growth > budget->limit) {
                return BUDGET_BUSY;
            }
        } while (!atomic_compare_exchange_weak(&budget->used, &used, used + growth));
        budget->grants++;
    }
    *claim += more;
    return BUDGET_GRANTED;
}

void budget_settle(memory_budget *budget, size_t *claim, size_t bytes) {
    if (counted(bytes) != counted(*claim)) {
        budget->used += counted(bytes) - counted(*claim); /* wraps around to subtract */
    }
    *claim = bytes;
}
