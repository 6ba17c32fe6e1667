/* Reads formulas into a graph. */
#ifndef CORE_FORMULA_PARSER_H
#define CORE_FORMULA_PARSER_H

#include "core/formula/names.h"

/* OB_SYNTAX, with the character's position, if the text is not a formula. */
ob_status obi_parse(obi_graph *graph, const obi_scope *scope, const char *text, obi_term *term,
                    ob_error *error);

#endif
