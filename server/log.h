/* What the daemon writes to stderr. Each line goes out in one write, so threads never mix. */
#ifndef SERVER_LOG_H
#define SERVER_LOG_H

#include <stdbool.h>
#include <stddef.h>

typedef struct request_record {
    const char *id, *client, *method, *path, *route;
    const char *code; /* NULL if nothing went wrong */
    int status;
    double seconds, queue_seconds;
    size_t bytes_in, bytes_out;
} request_record;

/* These write a line of JSON. Any text is safe in them; long text is cut short. */
void log_request(const request_record *record);
void log_message(const char *level, const char *message);

/* Tells the operator, in plain text, why the daemon cannot start. Returns false. */
bool startup_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
