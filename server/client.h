/* One connection, and the watch kept on it. Used by its network thread alone. */
#ifndef SERVER_CLIENT_H
#define SERVER_CLIENT_H

#include "server/address.h"
#include "server/exchange.h"

typedef struct http_client {
    http_exchange exchange;
    int socket;
    char address[INET6_ADDRSTRLEN];
    bool probed;         /* it has closed its side, and has been asked whether it still reads */
    bool may_still_send; /* its last request was answered before all of it was read */
    LIST_ENTRY(http_client) link;
} http_client;

/* Use free(). NULL if memory is short. */
http_client *client_create(server_service *service, struct MHD_Connection *connection,
                           int doorbell);

/* Call every so often. Drops a client that is too slow, and cancels the work of one that left. */
void client_watch(http_client *client, double now);

#endif
