/* The part of a graph that some terms need, ready to run over blocks of points. */
#ifndef CORE_FORMULA_PROGRAM_H
#define CORE_FORMULA_PROGRAM_H

#include "core/formula/graph.h"

typedef struct obi_program obi_program;

/* Fails with the graph's status, if it has failed. Use free() on the program. */
ob_status obi_program_create(const obi_graph *graph, ob_domain domain, const obi_term *outputs,
                             size_t output_count, obi_program **program);

/* Writes results[point][output]. They may overwrite the points, if they take as much room. */
ob_status obi_program_run(const obi_program *program, const double *points, size_t count,
                          double *results);

/* Per point, in ob_cost's unit. */
double obi_program_work(const obi_program *program);

size_t obi_program_bytes(const obi_program *program);

#endif
