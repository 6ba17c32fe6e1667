/* Converts and checks the value of one option, as its spec says. */
#ifndef API_OPTION_READER_H
#define API_OPTION_READER_H

#include "api/call.h"

/* `text` is NULL for a bare name. */
bool option_read_text(api_call *call, option_id id, const char *text);
bool option_read_json(api_call *call, option_id id, const cJSON *json);

#endif
