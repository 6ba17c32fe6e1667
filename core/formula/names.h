/* What the names in a formula stand for. All of them are in lower case. */
#ifndef CORE_FORMULA_NAMES_H
#define CORE_FORMULA_NAMES_H

#include "core/formula/graph.h"

enum { OBI_MAX_BINDINGS = 8 };

typedef struct obi_binding {
    const char *name;
    obi_term term;
} obi_binding;

/* The variables and constants that a formula may use. */
typedef struct obi_scope {
    obi_binding bindings[OBI_MAX_BINDINGS];
    size_t count;
    const char *variables; /* a sentence that lists them, for errors; NULL for our own formulas */
} obi_scope;

/* x, y, z, r and theta on a region. */
obi_scope obi_region_scope(obi_graph *graph, const ob_region *region);

/* u, v, w, r and theta on the unit region. */
obi_scope obi_map_scope(obi_graph *graph, ob_domain domain);

/* The names in an operation's slopes, for the node `term`. */
obi_scope obi_slope_scope(obi_graph *graph, obi_term term);

const obi_binding *obi_find_binding(const obi_scope *scope, const char *name);
bool obi_find_function(const char *name, obi_opcode *code);

/* The known name that a slip of the hand could have turned into `name`, or NULL. */
const char *obi_nearest_name(const obi_scope *scope, const char *name, bool function);

#endif
