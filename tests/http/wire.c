#include "tests/http/wire.h"

#include "tests/support/suite.h"

#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SLOW_TERMS = 900, HEADER_BYTES = 4096 };

const char *slow_fit(int order) {
    char *body = test_alloc(SLOW_TERMS, 20);
    char *end = body + sprintf(body, "{\"degree\":2,\"order\":%d,\"expression\":\"0", order);
    for (int term = 1; term <= SLOW_TERMS; term++) {
        /* In groups, to stay within the limit on a formula's depth. */
        end += sprintf(end, "%ssin(%d*x+y)%s", term % 30 == 1 ? "+(" : "+", term,
                       term % 30 == 0 ? ")" : "");
    }
    sprintf(end, "\"}");
    return body;
}

int wire_try_connect(const test_daemon *daemon) {
    int connection = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    ck_assert_int_ge(connection, 0);
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)daemon->port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    if (connect(connection, (struct sockaddr *)&address, sizeof address) != 0) {
        close(connection);
        return -1;
    }
    return connection;
}

void wire_send(int connection, const char *text) {
    size_t size = strlen(text);
    ck_assert_int_eq(send(connection, text, size, MSG_NOSIGNAL), (ssize_t)size);
}

int wire_open(const test_daemon *daemon, const char *text) {
    int connection = wire_try_connect(daemon);
    ck_assert_int_ge(connection, 0);
    wire_send(connection, text);
    return connection;
}

int wire_announce(const test_daemon *daemon, const char *path, size_t body_size) {
    char headers[HEADER_BYTES];
    snprintf(headers, sizeof headers,
             "POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %zu\r\n\r\n", path, body_size);
    return wire_open(daemon, headers);
}

int wire_post(const test_daemon *daemon, const char *path, const char *body) {
    int connection = wire_announce(daemon, path, strlen(body));
    wire_send(connection, body);
    return connection;
}

/* A byte at a time, to take nothing of what follows. */
static bool read_headers(int connection, char *headers) {
    for (size_t length = 0; length + 1 < HEADER_BYTES; length++) {
        if (recv(connection, headers + length, 1, 0) != 1) {
            return false;
        }
        if (strstr(headers, "\r\n\r\n")) {
            return true;
        }
    }
    return false;
}

http_reply wire_read_reply(int connection) {
    const http_reply none = {.headers = "", .body = "the connection ended"};
    http_reply reply = {.headers = test_alloc(HEADER_BYTES, 1)};
    if (!read_headers(connection, reply.headers)) {
        return none;
    }
    reply.status = (int)strtol(reply.headers + strlen("HTTP/1.1"), NULL, 10);
    if (reply.status < 200) {
        return wire_read_reply(connection);
    }
    const char *length = http_header(reply, "Content-Length");
    reply.body_size = length ? strtoul(length, NULL, 10) : 0;
    reply.body = test_alloc(reply.body_size + 1, 1);
    bool whole = reply.body_size == 0 || recv(connection, reply.body, reply.body_size,
                                              MSG_WAITALL) == (ssize_t)reply.body_size;
    return whole ? reply : none;
}

bool wire_has_news(int connection) {
    struct pollfd watched = {.fd = connection, .events = POLLIN};
    return poll(&watched, 1, 0) > 0;
}

const char *padded(const char *json, size_t size) {
    char *text = test_alloc(size + 1, 1);
    snprintf(text, size + 1, "%-*s", (int)size, json);
    return text;
}
