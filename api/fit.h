/* The sources that POST /v1/fit chooses among. Each answers the call. */
#ifndef API_FIT_H
#define API_FIT_H

#include "api/call.h"

bool fit_formula(api_call *call);
bool fit_node_values(api_call *call);
bool fit_measurements(api_call *call);

#endif
