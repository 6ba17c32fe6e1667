/* The threads that serve connections. */
#ifndef SERVER_NETWORK_H
#define SERVER_NETWORK_H

#include "server/service.h"

typedef struct http_network http_network;

/* Serves a listening socket, which it takes over. On failure says why on stderr, and gives NULL. */
http_network *network_start(server_service *service, int listener);

/* Once the service is no longer running: waits for the requests in flight, stops the service's
   workers, and closes every connection. */
void network_stop(http_network *network);

#endif
