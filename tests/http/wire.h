/* HTTP on a bare loopback socket, for what libcurl will not do: stall, trickle, or walk away. */
#ifndef TESTS_HTTP_WIRE_H
#define TESTS_HTTP_WIRE_H

#include "tests/http/client.h"

#define WAITING_METRIC "orthoball_queue_waiting{lane=\"compute\"}"
#define RUNNING_METRIC "orthoball_queue_running{lane=\"compute\"}"
#define RESERVED_METRIC "orthoball_memory_reserved_bytes"

/* The flags that let a daemon take on slow_fit(ENDLESS_ORDER). */
#define ENDLESS_FLAGS "--max-work=1e18", "--deadline=1h"

enum { ENDLESS_ORDER = 3000, BRIEF_ORDER = 100 };

/* The body of a fit that needs a compute thread for a time that grows as order squared: a
   fraction of a second at BRIEF_ORDER, and minutes at ENDLESS_ORDER. */
const char *slow_fit(int order);

/* -1 if the daemon refuses the connection. */
int wire_try_connect(const test_daemon *daemon);

/* These open a connection and send on it. */
int wire_open(const test_daemon *daemon, const char *text);
int wire_announce(const test_daemon *daemon, const char *path, size_t body_size);
int wire_post(const test_daemon *daemon, const char *path, const char *body);

void wire_send(int connection, const char *text);

/* Waits for the next reply, passing over interim ones. Its status is 0 if the connection ends
   before the reply does. */
http_reply wire_read_reply(int connection);

/* Whether a reply, or the end of the connection, has arrived. */
bool wire_has_news(int connection);

/* `json` followed by spaces, `size` bytes in all. */
const char *padded(const char *json, size_t size);

#endif
