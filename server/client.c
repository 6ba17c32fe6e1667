#include "server/client.h"

#include "server/clock.h"

#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

/* Enough to deliver the 503 of a request that a second stop signal has cancelled. */
enum { LAST_WORD_SECONDS = 1 };

http_client *client_create(server_service *service, struct MHD_Connection *connection,
                           int doorbell) {
    http_client *client = calloc(1, sizeof *client);
    if (!client) {
        return NULL;
    }
    client->exchange.service = service;
    client->exchange.connection = connection;
    client->exchange.doorbell = doorbell;
    client->exchange.phase_started = clock_now();
    client->socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    socket_address peer = {0};
    socklen_t size = sizeof peer;
    if (getpeername(client->socket, &peer.any, &size) == 0) {
        address_show_host(&peer, client->address);
    }
    return client;
}

/* POLLRDHUP once the client has closed its side; POLLHUP or POLLERR once nothing can reach it. */
static int hangup_events(const http_client *client) {
    struct pollfd watched = {.fd = client->socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0 ? watched.revents : 0;
}

/* A client that has left looks just like one that has only finished sending, as `nc -N` does,
   until something is sent to it: then the first resets the connection, and the second passes over
   an interim reply. HTTP/1.0 has no interim replies, and under TLS the socket is not ours to write
   to; there, closing counts as leaving. */
static bool has_left(http_client *client) {
    static const char interim[] = "HTTP/1.1 100 Continue\r\n\r\n";
    int events = hangup_events(client);
    bool can_probe = client->exchange.is_http_1_1 && !client->exchange.service->config->tls_cert;
    if (events != POLLRDHUP || !can_probe) {
        return events != 0;
    }
    if (client->probed) {
        return false;
    }
    client->probed = true;
    ssize_t sent = send(client->socket, interim, strlen(interim), MSG_DONTWAIT | MSG_NOSIGNAL);
    return sent != (ssize_t)strlen(interim);
}

/* An announced body holds its share of the budget from the start, so it must also keep the pace
   that would finish it in time. */
static double upload_allowance(const request_body *body, const server_config *config) {
    double done = body->announced ? (double)body->received / (double)body->announced : 1;
    return fmin(config->upload_timeout, config->idle_timeout + done * config->upload_timeout);
}

/* libmicrohttpd notices silence only, which a byte now and then would defeat. */
static double phase_allowance(const http_exchange *exchange) {
    const server_config *config = exchange->service->config;
    if (exchange->service->state == SERVICE_ABORTING) {
        return LAST_WORD_SECONDS;
    }
    return exchange->phase == PHASE_IDLE        ? config->idle_timeout
           : exchange->phase == PHASE_RECEIVING ? upload_allowance(&exchange->body, config)
                                                : config->download_timeout;
}

/* libmicrohttpd sees the socket fail, and closes it. */
static void drop(http_client *client) {
    client->exchange.too_slow = true;
    if (client->exchange.phase == PHASE_SENDING) {
        const struct linger discard_unsent = {.l_onoff = 1};
        setsockopt(client->socket, SOL_SOCKET, SO_LINGER, &discard_unsent, sizeof discard_unsent);
    }
    shutdown(client->socket, SHUT_RDWR);
}

void client_watch(http_client *client, double now) {
    http_exchange *exchange = &client->exchange;
    if (exchange->phase == PHASE_WORKING) {
        if (has_left(client)) {
            exchange->abandoned = true;
        }
        dispatch_withdraw_if_cancelled(exchange);
    } else if (now - exchange->phase_started > phase_allowance(exchange)) {
        drop(client);
    } else if (exchange->phase == PHASE_RECEIVING && hangup_events(client)) {
        /* libmicrohttpd misses an end of input that came with the last bytes. This wakes it. */
        shutdown(client->socket, SHUT_RD);
    }
}
