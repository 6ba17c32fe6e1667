#include "server/address.h"

#include "server/log.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_v6(const socket_address *address) {
    return address->any.sa_family == AF_INET6;
}

bool address_resolve(const char *host, int port, socket_address *address) {
    char name[NI_MAXHOST];
    const char *start = host + (host[0] == '[');
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "]"), start);
    char service[8];
    snprintf(service, sizeof service, "%d", port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int status = getaddrinfo(name, service, &hints, &found);
    if (status != 0) {
        return startup_error("Cannot find --host %s: %s. Give an address such as 127.0.0.1, and "
                             "the port as --port.",
                             host, gai_strerror(status));
    }
    /* IPv4 comes first, so that "localhost" can be reached as 127.0.0.1. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next) {
        chosen = chosen->ai_next;
    }
    memset(address, 0, sizeof *address);
    memcpy(address, chosen->ai_addr, chosen->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

bool address_is_loopback(const socket_address *address) {
    if (!is_v6(address)) {
        return ntohl(address->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    }
    const struct in6_addr *v6 = &address->v6.sin6_addr;
    return IN6_IS_ADDR_LOOPBACK(v6) ||
           (IN6_IS_ADDR_V4MAPPED(v6) && v6->s6_addr[12] == IN_LOOPBACKNET);
}

void address_show_host(const socket_address *address, char *text) {
    if (is_v6(address)) {
        inet_ntop(AF_INET6, &address->v6.sin6_addr, text, INET6_ADDRSTRLEN);
    } else {
        inet_ntop(AF_INET, &address->v4.sin_addr, text, INET6_ADDRSTRLEN);
    }
}

void address_show_authority(const socket_address *address, char *text) {
    char host[INET6_ADDRSTRLEN];
    address_show_host(address, host);
    if (is_v6(address)) {
        snprintf(text, AUTHORITY_BYTES, "[%s]:%u", host, ntohs(address->v6.sin6_port));
    } else {
        snprintf(text, AUTHORITY_BYTES, "%s:%u", host, ntohs(address->v4.sin_port));
    }
}

static int give_up(int descriptor, const char *verb, const socket_address *address) {
    const char *cause = strerror(errno);
    char authority[AUTHORITY_BYTES];
    address_show_authority(address, authority);
    startup_error("Cannot %s %s: %s. Check --host and --port.", verb, authority, cause);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return -1;
}

int address_listen(socket_address *address) {
    int listener = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const int on = 1;
    const int off = 0;
    socklen_t size = sizeof *address;
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        (is_v6(address) && setsockopt(listener, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off)) ||
        bind(listener, &address->any, size) != 0 || listen(listener, SOMAXCONN) != 0 ||
        getsockname(listener, &address->any, &size) != 0) {
        return give_up(listener, "listen on", address);
    }
    return listener;
}

int address_connect(socket_address *address, int seconds) {
    if (is_v6(address) && IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr)) {
        address->v6.sin6_addr = in6addr_loopback;
    } else if (!is_v6(address) && address->v4.sin_addr.s_addr == htonl(INADDR_ANY)) {
        address->v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    }
    int connection = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const struct timeval patience = {.tv_sec = seconds};
    if (connection < 0 ||
        setsockopt(connection, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) != 0 ||
        setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0 ||
        connect(connection, &address->any, sizeof *address) != 0) {
        return give_up(connection, "connect to", address);
    }
    return connection;
}
