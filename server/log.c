#include "server/log.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Keeps a line within PIPE_BUF, the most that a pipe takes in one piece. */
enum { MAX_STRING_BYTES = 900 };

typedef struct log_line {
    char text[PIPE_BUF];
    size_t length;
} log_line;

static void add_raw(log_line *line, const char *text) {
    size_t length = strnlen(text, sizeof line->text - line->length);
    memcpy(line->text + line->length, text, length);
    line->length += length;
}

/* Bytes beyond ASCII are escaped one by one, since a client's need not be valid UTF-8. */
static void add_string(log_line *line, const char *name, const char *text) {
    add_raw(line, ",\"");
    add_raw(line, name);
    add_raw(line, "\":\"");
    for (size_t end = line->length + MAX_STRING_BYTES; *text && line->length < end; text++) {
        unsigned char byte = (unsigned char)*text;
        char escaped[8] = {*text};
        if (byte == '"' || byte == '\\') {
            snprintf(escaped, sizeof escaped, "\\%c", byte);
        } else if (byte < ' ' || byte > '~') {
            snprintf(escaped, sizeof escaped, "\\u%04x", byte);
        }
        add_raw(line, escaped);
    }
    add_raw(line, "\"");
}

static void begin_line(log_line *line, const char *level) {
    struct timespec now;
    struct tm utc;
    clock_gettime(CLOCK_REALTIME, &now);
    line->length = strftime(line->text, sizeof line->text, "{\"time\":\"%Y-%m-%dT%H:%M:%S",
                            gmtime_r(&now.tv_sec, &utc));
    char fraction[32];
    snprintf(fraction, sizeof fraction, ".%03ldZ\"", now.tv_nsec / 1000000);
    add_raw(line, fraction);
    add_string(line, "level", level);
}

/* A log that cannot be written must not stop the service. */
static void end_line(log_line *line) {
    add_raw(line, "}\n");
    while (write(STDERR_FILENO, line->text, line->length) < 0 && errno == EINTR) {
    }
}

void log_request(const request_record *record) {
    log_line line;
    begin_line(&line, record->status >= 500 ? "error" : "info");
    add_string(&line, "request_id", record->id);
    add_string(&line, "client", record->client);
    add_string(&line, "method", record->method);
    add_string(&line, "path", record->path);
    add_string(&line, "route", record->route);
    char numbers[192];
    snprintf(numbers, sizeof numbers,
             ",\"status\":%d,\"duration_ms\":%.3f,\"queue_ms\":%.3f,\"bytes_in\":%zu,"
             "\"bytes_out\":%zu",
             record->status, 1e3 * record->seconds, 1e3 * record->queue_seconds, record->bytes_in,
             record->bytes_out);
    add_raw(&line, numbers);
    if (record->code) {
        add_string(&line, "code", record->code);
    }
    end_line(&line);
}

void log_message(const char *level, const char *message) {
    log_line line;
    begin_line(&line, level);
    add_string(&line, "message", message);
    end_line(&line);
}

bool startup_error(const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "orthoball: %s\n", message);
    return false;
}
