#ifndef SERVER_MACHINE_H
#define SERVER_MACHINE_H

#include <stddef.h>

typedef struct machine_size {
    size_t cores;
    size_t memory; /* bytes */
} machine_size;

/* What this process may use, given its affinity and the limits of its control groups (version
   1 or 2). /proc and /sys are looked for under `root`, which is "" outside tests. */
machine_size machine_measure(const char *root);

/* The bytes of this process that are in memory now; 0 if unknown. */
size_t machine_resident_bytes(void);

#endif
