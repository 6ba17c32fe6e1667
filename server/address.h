/* The socket address that --host and --port name. Failures are explained on stderr. */
#ifndef SERVER_ADDRESS_H
#define SERVER_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>

typedef union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} socket_address;

enum { AUTHORITY_BYTES = INET6_ADDRSTRLEN + sizeof "[]:65535" };

bool address_resolve(const char *host, int port, socket_address *address);
bool address_is_loopback(const socket_address *address);

/* Writes "127.0.0.1" or "::1", in INET6_ADDRSTRLEN bytes. */
void address_show_host(const socket_address *address, char *text);

/* Writes "127.0.0.1:8080" or "[::1]:8080", in AUTHORITY_BYTES. */
void address_show_authority(const socket_address *address, char *text);

/* Returns a listening socket, or -1. A port of 0 is replaced by the one chosen. */
int address_listen(socket_address *address);

/* Returns a socket connected to whatever listens there, or -1. "Any address" is replaced by
   loopback. Connecting, and each later read or write, gives up after `seconds`. */
int address_connect(socket_address *address, int seconds);

#endif
