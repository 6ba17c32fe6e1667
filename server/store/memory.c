/* Records in this process's memory, up to a limit in bytes. Nothing is ever evicted. */
#include "server/store/backend.h"

#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

typedef struct row {
    char id[MODEL_ID_MAX + 1]; /* first, so that a row is its own key */
    int64_t position;
    size_t size, head_size;
    uint8_t bytes[];
} row;

typedef row *row_pointer;

typedef struct memory_backend {
    backend base;
    pthread_mutex_t lock;
    void *by_id; /* a search.h tree */
    row_pointer *by_position;
    size_t count, capacity;
    int64_t last_position;
    size_t bytes, max_bytes;
} memory_backend;

static int compare_ids(const void *a, const void *b) {
    return strcmp(a, b);
}

static row *find_row(memory_backend *memory, const char *id) {
    row **found = tfind(id, &memory->by_id, compare_ids);
    return found ? *found : NULL;
}

static size_t rows_before(const memory_backend *memory, int64_t position) {
    size_t low = 0, high = memory->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (memory->by_position[middle]->position < position) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* Its share of the two indexes included. */
static size_t row_bytes(const row *kept) {
    return sizeof *kept + kept->size + 8 * sizeof(void *);
}

static bool make_room(memory_backend *memory) {
    if (memory->count < memory->capacity) {
        return true;
    }
    size_t capacity = 2 * memory->capacity + 16;
    row_pointer *grown = reallocarray(memory->by_position, capacity, sizeof(row_pointer));
    if (grown) {
        memory->by_position = grown;
        memory->capacity = capacity;
    }
    return grown != NULL;
}

static store_status add_row(memory_backend *memory, row *added, store_fault *fault) {
    if (find_row(memory, added->id)) {
        return STORE_EXISTS;
    }
    if (row_bytes(added) > memory->max_bytes - memory->bytes) {
        return store_fail(fault, STORE_FULL,
                          "The memory store holds %zu of its %zu bytes, and this model needs %zu. "
                          "Delete models, raise --max-store-memory, or use --store sqlite:PATH.",
                          memory->bytes, memory->max_bytes, row_bytes(added));
    }
    if (!make_room(memory) || !tsearch(added, &memory->by_id, compare_ids)) {
        return STORE_NO_MEMORY;
    }
    added->position = ++memory->last_position;
    memory->by_position[memory->count++] = added;
    memory->bytes += row_bytes(added);
    return STORE_OK;
}

static store_status memory_insert(backend *self, const char *id, const uint8_t *revision,
                                  const record *encoded, store_fault *fault) {
    (void)revision;
    memory_backend *memory = (memory_backend *)self;
    row *added = malloc(sizeof *added + encoded->size);
    if (!added) {
        return STORE_NO_MEMORY;
    }
    *added = (row){.size = encoded->size, .head_size = encoded->head_size};
    memcpy(added->id, id, strnlen(id, MODEL_ID_MAX));
    memcpy(added->bytes, encoded->bytes, encoded->size);

    pthread_mutex_lock(&memory->lock);
    store_status status = add_row(memory, added, fault);
    pthread_mutex_unlock(&memory->lock);
    if (status != STORE_OK) {
        free(added);
    }
    return status;
}

static store_status memory_fetch(backend *self, const char *id, const uint8_t *known_revision,
                                 record *found, store_fault *fault) {
    (void)known_revision, (void)fault;
    memory_backend *memory = (memory_backend *)self;
    pthread_mutex_lock(&memory->lock);
    const row *kept = find_row(memory, id);
    store_status status = STORE_NOT_FOUND;
    if (kept) {
        status = record_join(kept->bytes, kept->head_size, kept->bytes + kept->head_size,
                             kept->size - kept->head_size, found);
    }
    pthread_mutex_unlock(&memory->lock);
    return status;
}

static store_status memory_remove(backend *self, const char *id, store_fault *fault) {
    (void)fault;
    memory_backend *memory = (memory_backend *)self;
    pthread_mutex_lock(&memory->lock);
    row *removed = find_row(memory, id);
    store_status status = removed ? STORE_OK : STORE_NOT_FOUND;
    if (removed) {
        size_t index = rows_before(memory, removed->position);
        memory->count--;
        memmove(memory->by_position + index, memory->by_position + index + 1,
                (memory->count - index) * sizeof(row_pointer));
        tdelete(id, &memory->by_id, compare_ids);
        memory->bytes -= row_bytes(removed);
    }
    pthread_mutex_unlock(&memory->lock);
    free(removed);
    return status;
}

static store_status memory_scan(backend *self, int64_t before, size_t count, head_visitor *visit,
                                void *user, store_fault *fault) {
    (void)fault;
    memory_backend *memory = (memory_backend *)self;
    pthread_mutex_lock(&memory->lock);
    for (size_t end = rows_before(memory, before); end > 0 && count > 0; end--, count--) {
        const row *kept = memory->by_position[end - 1];
        visit(user, kept->position, kept->id, kept->bytes, kept->head_size);
    }
    pthread_mutex_unlock(&memory->lock);
    return STORE_OK;
}

static void memory_close(backend *self) {
    memory_backend *memory = (memory_backend *)self;
    tdestroy(memory->by_id, free);
    free(memory->by_position);
    pthread_mutex_destroy(&memory->lock);
    free(memory);
}

backend *memory_backend_open(size_t max_bytes, store_fault *fault) {
    memory_backend *memory = malloc(sizeof *memory);
    if (!memory) {
        store_fail_no_memory(fault);
        return NULL;
    }
    *memory = (memory_backend){.base = {.kind = "memory",
                                        .insert = memory_insert,
                                        .fetch = memory_fetch,
                                        .remove = memory_remove,
                                        .scan = memory_scan,
                                        .close = memory_close},
                               .lock = PTHREAD_MUTEX_INITIALIZER,
                               .max_bytes = max_bytes};
    return &memory->base;
}
