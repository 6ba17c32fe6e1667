#include "server/store/cache.h"

#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <xxhash.h>

/* Removals are tracked for groups of IDs, which takes fixed memory. A ticket voided by another
   ID's removal only costs a later miss. */
enum { ID_GROUPS = 256 };

typedef struct removals {
    size_t running;
    uint64_t finished;
} removals;

typedef struct cache_entry {
    char id[MODEL_ID_MAX + 1]; /* first, so that an entry is its own key */
    stored_model *model;
    size_t bytes;
    TAILQ_ENTRY(cache_entry) link;
} cache_entry;

typedef TAILQ_HEAD(entry_list, cache_entry) entry_list;

struct model_cache {
    pthread_mutex_t lock;
    void *by_id;       /* a search.h tree */
    entry_list by_use; /* the least recent first */
    size_t bytes, max_bytes;
    removals groups[ID_GROUPS];
};

static int compare_ids(const void *a, const void *b) {
    return strcmp(a, b);
}

static cache_entry *find_entry(model_cache *cache, const char *id) {
    cache_entry **found = tfind(id, &cache->by_id, compare_ids);
    return found ? *found : NULL;
}

static removals *group_of(model_cache *cache, const char *id) {
    return &cache->groups[XXH3_64bits(id, strlen(id)) % ID_GROUPS];
}

/* Moves the entry, unless NULL, to a list that is freed once the lock is released. */
static void evict(model_cache *cache, cache_entry *entry, entry_list *evicted) {
    if (entry) {
        tdelete(entry, &cache->by_id, compare_ids);
        TAILQ_REMOVE(&cache->by_use, entry, link);
        TAILQ_INSERT_TAIL(evicted, entry, link);
        cache->bytes -= entry->bytes;
    }
}

static void free_entry(void *argument) {
    cache_entry *entry = argument;
    stored_model_release(entry->model);
    free(entry);
}

static void free_entries(entry_list *entries) {
    for (cache_entry *entry = TAILQ_FIRST(entries), *next; entry; entry = next) {
        next = TAILQ_NEXT(entry, link);
        free_entry(entry);
    }
}

model_cache *cache_create(size_t max_bytes) {
    model_cache *cache = malloc(sizeof *cache);
    if (cache) {
        *cache = (model_cache){.lock = PTHREAD_MUTEX_INITIALIZER, .max_bytes = max_bytes};
        TAILQ_INIT(&cache->by_use);
    }
    return cache;
}

void cache_destroy(model_cache *cache) {
    if (cache) {
        tdestroy(cache->by_id, free_entry);
        pthread_mutex_destroy(&cache->lock);
        free(cache);
    }
}

stored_model *cache_find(model_cache *cache, const char *id) {
    stored_model *model = NULL;
    pthread_mutex_lock(&cache->lock);
    cache_entry *entry = find_entry(cache, id);
    if (entry) {
        TAILQ_REMOVE(&cache->by_use, entry, link);
        TAILQ_INSERT_TAIL(&cache->by_use, entry, link);
        model = stored_model_retain(entry->model);
    }
    pthread_mutex_unlock(&cache->lock);
    return model;
}

uint64_t cache_ticket(model_cache *cache, const char *id) {
    const removals *group = group_of(cache, id);
    pthread_mutex_lock(&cache->lock);
    uint64_t ticket = group->finished;
    pthread_mutex_unlock(&cache->lock);
    return ticket;
}

static bool admit(model_cache *cache, cache_entry *entry, entry_list *evicted) {
    evict(cache, find_entry(cache, entry->id), evicted);
    if (entry->bytes > cache->max_bytes || !tsearch(entry, &cache->by_id, compare_ids)) {
        return false;
    }
    while (entry->bytes > cache->max_bytes - cache->bytes) {
        evict(cache, TAILQ_FIRST(&cache->by_use), evicted);
    }
    TAILQ_INSERT_TAIL(&cache->by_use, entry, link);
    cache->bytes += entry->bytes;
    return true;
}

void cache_offer(model_cache *cache, stored_model *model, uint64_t ticket) {
    cache_entry *entry = malloc(sizeof *entry);
    if (!entry) {
        return;
    }
    *entry = (cache_entry){.model = stored_model_retain(model), .bytes = cache_cost(model)};
    memcpy(entry->id, model->id, sizeof entry->id);
    const removals *group = group_of(cache, model->id);
    entry_list evicted = TAILQ_HEAD_INITIALIZER(evicted);

    pthread_mutex_lock(&cache->lock);
    bool kept = group->running == 0 && group->finished == ticket && admit(cache, entry, &evicted);
    pthread_mutex_unlock(&cache->lock);
    free_entries(&evicted);
    if (!kept) {
        free_entry(entry);
    }
}

void cache_begin_removal(model_cache *cache, const char *id) {
    removals *group = group_of(cache, id);
    entry_list evicted = TAILQ_HEAD_INITIALIZER(evicted);
    pthread_mutex_lock(&cache->lock);
    group->running++;
    evict(cache, find_entry(cache, id), &evicted);
    pthread_mutex_unlock(&cache->lock);
    free_entries(&evicted);
}

void cache_end_removal(model_cache *cache, const char *id) {
    removals *group = group_of(cache, id);
    pthread_mutex_lock(&cache->lock);
    group->running--;
    group->finished++;
    pthread_mutex_unlock(&cache->lock);
}

size_t cache_bytes(model_cache *cache) {
    pthread_mutex_lock(&cache->lock);
    size_t bytes = cache->bytes;
    pthread_mutex_unlock(&cache->lock);
    return bytes;
}

size_t cache_cost(const stored_model *model) {
    return sizeof(cache_entry) + sizeof *model + strlen(model->description) +
           ob_model_bytes(model->polynomial);
}
