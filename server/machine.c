#include "server/machine.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct allowance {
    double cores, memory;
} allowance;

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
    return fits ? fopen(path, "re") : NULL;
}

/* The file's first or second number. NaN, which fmin passes over, for "max", -1 or no file. */
static double read_number(const char *folder, const char *name, int column) {
    char words[2][32] = {"", ""};
    FILE *file = open_in(folder, name);
    if (!file) {
        return NAN;
    }
    bool found = fscanf(file, "%31s %31s", words[0], words[1]) > column;
    fclose(file);
    double number = found ? strtod(words[column], NULL) : 0;
    return number > 0 ? number : NAN;
}

static void apply_group(const char *folder, allowance *limit) {
    limit->cores =
        fmin(limit->cores, read_number(folder, "cpu.max", 0) / read_number(folder, "cpu.max", 1));
    limit->cores = fmin(limit->cores, read_number(folder, "cpu.cfs_quota_us", 0) /
                                          read_number(folder, "cpu.cfs_period_us", 0));
    limit->memory = fmin(limit->memory, read_number(folder, "memory.max", 0));
    limit->memory = fmin(limit->memory, read_number(folder, "memory.high", 0));
    limit->memory = fmin(limit->memory, read_number(folder, "memory.limit_in_bytes", 0));
}

/* A line is "number:controllers:group". The group's ancestors bind it too; and a container may
   see its own group mounted at the top, whatever the line calls it. */
static void apply_hierarchy(const char *root, char *line, allowance *limit) {
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    char *group = strsep(&line, "\n");
    for (char *end = group ? strchr(group, '\0') : NULL; end; end = strrchr(group, '/')) {
        *end = '\0';
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controllers, group);
        apply_group(folder, limit);
    }
}

static double affinity_cores(void) {
    cpu_set_t set;
    bool known = sched_getaffinity(0, sizeof set, &set) == 0;
    return known ? CPU_COUNT(&set) : (double)sysconf(_SC_NPROCESSORS_ONLN);
}

machine_size machine_measure(const char *root) {
    allowance limit = {affinity_cores(),
                       (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE)};
    FILE *groups = open_in(root, "proc/self/cgroup");
    if (groups) {
        char line[1024];
        while (fgets(line, sizeof line, groups)) {
            apply_hierarchy(root, line, &limit);
        }
        fclose(groups);
    }
    return (machine_size){(size_t)fmax(1, ceil(limit.cores)), (size_t)limit.memory};
}

size_t machine_resident_bytes(void) {
    return (size_t)fmax(0, read_number("/proc/self", "statm", 1)) * (size_t)sysconf(_SC_PAGESIZE);
}
