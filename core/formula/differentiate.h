/* Exact derivatives of formulas, by the chain rule in forward mode. */
#ifndef CORE_FORMULA_DIFFERENTIATE_H
#define CORE_FORMULA_DIFFERENTIATE_H

#include "core/formula/graph.h"

/* Adds derivatives[term][axis] to the graph, for each of `count` terms. OB_UNSUPPORTED if they
   pass through a function whose derivative is not known. */
ob_status obi_differentiate(obi_graph *graph, ob_domain domain, const obi_term *terms, size_t count,
                            obi_term *derivatives, ob_error *error);

#endif
