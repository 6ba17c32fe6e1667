/* Requests through libcurl, which is never allowed a proxy. */
#ifndef TESTS_HTTP_CLIENT_H
#define TESTS_HTTP_CLIENT_H

#include "tests/http/daemon.h"

typedef struct http_request {
    const char *method; /* by default GET, or POST if there is a body */
    const char *path;
    const char *const *headers; /* LIST("Name: value", ...) */
    const char *body;
    size_t body_size;        /* by default strlen(body) */
    const char *certificate; /* the path of one to trust */
} http_request;

typedef struct http_reply {
    int status;           /* 0 if no whole reply came; `body` then says why */
    char *headers, *body; /* both end in a NUL */
    size_t body_size;
} http_reply;

/* Safe in any thread, and asserts nothing. `url` is a daemon's or a proxy's. */
http_reply http_try(const char *url, http_request request);
void http_reply_free(http_reply *reply);

/* The rest are for the test's own thread. What they return lasts until the test ends. */

http_reply http_send(const char *url, http_request request);
http_reply http_get(const char *url, const char *path);
http_reply http_post(const char *url, const char *path, const char *body);
http_reply http_delete(const char *url, const char *path);

/* The header's value, or NULL. */
const char *http_header(http_reply reply, const char *name);

/* The member at a path such as "values.0" or "fit.max_error", which must be there. */
double json_number_at(const char *json, const char *path);
const char *json_string_at(const char *json, const char *path);

/* The value of a series in /metrics, such as `orthoball_queue_waiting{lane="compute"}`; 0 if
 * absent.
 */
double http_metric(const char *url, const char *series);
void http_await_metric(const char *url, const char *series, double value);

/* Shows the body on failure. */
#define assert_status(reply, expected) assert_status_at(reply, expected, __FILE__, __LINE__)
void assert_status_at(http_reply reply, int expected, const char *file, int line);

/* Asserts a problem document with this status and code, and Retry-After on a 503. */
#define assert_refused(reply, status, code)                                                        \
    assert_refused_at(reply, status, code, __FILE__, __LINE__)
void assert_refused_at(http_reply reply, int status, const char *code, const char *file, int line);

#define assert_contains(text, part) assert_contains_at(text, part, __FILE__, __LINE__)
void assert_contains_at(const char *text, const char *part, const char *file, int line);

#endif
