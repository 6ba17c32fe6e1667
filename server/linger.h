/* Closing a socket with unread input resets it, and a client that is still uploading then sees a
   broken pipe in place of its 413. So such a socket stays open a while, and its input is dropped.
 */
#ifndef SERVER_LINGER_H
#define SERVER_LINGER_H

#include <stddef.h>

enum { LINGER_MAX_SOCKETS = 64 };

typedef struct lingering_socket {
    int socket;
    double last_heard, give_up_at;
} lingering_socket;

/* Start from {0}. For one thread. */
typedef struct linger_set {
    lingering_socket sockets[LINGER_MAX_SOCKETS];
    size_t count;
} linger_set;

/* Keeps a duplicate of the socket for `seconds` at most, if there is room. */
void linger_add(linger_set *set, int socket, double seconds);

/* Drops what has arrived, and closes the sockets that have ended, gone quiet or run out of time. */
void linger_drain(linger_set *set, double now);

void linger_close_all(linger_set *set);

#endif
