/* How the process uses the C library's heap. */
#ifndef SERVER_HEAP_H
#define SERVER_HEAP_H

#include <stddef.h>

/* Makes the heap keep up to `spare_bytes` of freed memory for the next request, which then
   takes no page faults. Call before starting threads. */
void heap_configure(size_t arenas, size_t spare_bytes);

/* Returns freed memory to the system. */
void heap_trim(void);

/* Asks for huge pages under a large block that is about to be filled. */
void heap_prefer_huge_pages(void *block, size_t size);

#endif
