#include "server/heap.h"

#include <limits.h>
#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>

enum { HUGE_PAGE_BYTES = 2 << 20, LARGEST_HEAP_BLOCK = 32 << 20 };

/* By default glibc gives each thread an arena, and each arena keeps its own peak for ever. With
   few of them, what one request frees serves the next, whichever thread that runs on. */
void heap_configure(size_t arenas, size_t spare_bytes) {
    mallopt(M_ARENA_MAX, (int)arenas);
    mallopt(M_MMAP_THRESHOLD, LARGEST_HEAP_BLOCK);
    mallopt(M_TRIM_THRESHOLD, spare_bytes < INT_MAX ? (int)spare_bytes : INT_MAX);
}

void heap_trim(void) {
    malloc_trim(0);
}

void heap_prefer_huge_pages(void *block, size_t size) {
    size_t to_boundary = -(uintptr_t)block % HUGE_PAGE_BYTES;
    if (size >= to_boundary + HUGE_PAGE_BYTES) {
        madvise((char *)block + to_boundary, (size - to_boundary) & -(size_t)HUGE_PAGE_BYTES,
                MADV_HUGEPAGE);
    }
}
