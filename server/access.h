/* Who may ask: the token, and the rules that keep other sites' pages out. */
#ifndef SERVER_ACCESS_H
#define SERVER_ACCESS_H

#include "server/config.h"

typedef struct access_rules {
    const server_config *config;
    const char *token; /* NULL for none */
    bool on_loopback;
} access_rules;

/* An absent header is NULL. */
typedef struct access_headers {
    const char *authorization, *host, *forwarded_host, *origin, *fetch_site, *preflight_method;
} access_headers;

typedef struct access_grant {
    const char *cors_origin; /* for Access-Control-Allow-Origin, on a refusal too; or NULL */
    bool is_preflight;
} access_grant;

/* False, with the reason on stderr, if the rules would open the daemon to a network unasked. */
bool access_rules_are_safe(const access_rules *rules);

/* False, with a 401 or a 403 in `failure`, if the request is refused. */
bool access_check(const access_rules *rules, const api_request *request,
                  const access_headers *headers, access_grant *grant, problem *failure);

#endif
