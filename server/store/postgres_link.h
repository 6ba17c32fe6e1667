/* One connection to PostgreSQL, on which no call waits for ever. */
#ifndef SERVER_STORE_POSTGRES_LINK_H
#define SERVER_STORE_POSTGRES_LINK_H

#include "server/store/backend.h"

#include <libpq-fe.h>

typedef struct postgres_address {
    char *url;           /* from malloc; may hold a password */
    int timeout_seconds; /* for connecting, and for each statement */
} postgres_address;

/* Refuses a URL that is malformed, or that would put part of a password where libpq's messages
   could quote it. */
bool postgres_parse_address(const char *url, postgres_address *address, store_fault *fault);

/* NULL on failure. Commits on the connection wait for the disk, whatever the server's default. */
PGconn *postgres_connect(const postgres_address *address, store_fault *fault);

enum { POSTGRES_MAX_PARAMETERS = 4 };

/* Parameters and results are in binary form. A NULL value is SQL's NULL. */
typedef struct postgres_query {
    const char *sql;
    int count;
    struct {
        const void *value;
        size_t size;
    } parameters[POSTGRES_MAX_PARAMETERS];
} postgres_query;

typedef struct postgres_reply {
    store_status status;
    PGresult *rows; /* with STORE_OK; to be given to PQclear */
    bool lost;      /* the connection broke, and the statement may or may not have run */
} postgres_reply;

/* A connection that is of no further use is closed and set to NULL. */
postgres_reply postgres_run(PGconn **connection, const postgres_address *address,
                            const postgres_query *query, store_fault *fault);

#endif
