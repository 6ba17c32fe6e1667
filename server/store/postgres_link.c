#include "server/store/postgres_link.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_TIMEOUT_SECONDS = 10, MAX_TIMEOUT_SECONDS = 3600 };

/* Weaker settings than `on` are raised; `remote_apply`, which is stronger, stays. */
static const char SESSION_SETTINGS[] =
    "SELECT set_config('synchronous_commit', CASE current_setting('synchronous_commit')"
    "  WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false),"
    " set_config('default_transaction_isolation', 'read committed', false),"
    " set_config('statement_timeout', $1, false),"
    " set_config('idle_in_transaction_session_timeout', $1, false)";

/* Whether an option looks like a piece of a password that slipped out of its place. */
static bool is_suspect(const char *keyword, const char *value) {
    if (strcmp(keyword, "port") == 0) {
        return value[strspn(value, "0123456789,")] != '\0';
    }
    if (strcmp(keyword, "user") == 0 && strchr(value, ':')) {
        return true;
    }
    return !strstr(keyword, "password") && (strcasestr(value, "password=") || strstr(value, "://"));
}

static bool read_options(postgres_address *address) {
    const char *authority = strstr(address->url, "://") + 3;
    const char *last_at = strrchr(authority, '@');
    if (last_at && last_at != strpbrk(authority, "@/")) {
        return false;
    }
    PQconninfoOption *options = PQconninfoParse(address->url, NULL);
    bool sound = options != NULL;
    for (const PQconninfoOption *option = options; sound && option->keyword; option++) {
        sound = !option->val || !is_suspect(option->keyword, option->val);
        if (option->val && strcmp(option->keyword, "connect_timeout") == 0) {
            long seconds = strtol(option->val, NULL, 10);
            address->timeout_seconds =
                seconds > 0 && seconds < MAX_TIMEOUT_SECONDS ? (int)seconds : MAX_TIMEOUT_SECONDS;
        }
    }
    PQconninfoFree(options);
    return sound;
}

bool postgres_parse_address(const char *url, postgres_address *address, store_fault *fault) {
    *address = (postgres_address){strdup(url), DEFAULT_TIMEOUT_SECONDS};
    if (!address->url) {
        store_fail_no_memory(fault);
        return false;
    }
    for (char *letter = address->url; *letter != ':'; letter++) {
        *letter = (char)tolower((unsigned char)*letter);
    }
    if (!read_options(address)) {
        store_fail(fault, STORE_UNAVAILABLE,
                   "The PostgreSQL URL in --store is malformed; it is not shown, as it may hold a "
                   "password. Write postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE, "
                   "with %%40 for @, %%2F for / and %%25 for %% inside a part, or put the "
                   "password in PGPASSWORD.");
        return false;
    }
    return true;
}

/* Quotes the first line of a message from libpq. */
static store_status fail_with(store_fault *fault, store_status status, const char *message,
                              const char *remedy) {
    return store_fail(fault, status, "PostgreSQL: %.*s. %s", (int)strcspn(message, "\n"), message,
                      remedy);
}

static store_status fail_to_reach(store_fault *fault, const char *message) {
    return fail_with(fault, STORE_UNAVAILABLE, message,
                     "Check that the server is running, and that --store names it, with a "
                     "database and a user that may create and change tables.");
}

static void ignore_notice(void *user, const char *message) {
    (void)user, (void)message;
}

PGconn *postgres_connect(const postgres_address *address, store_fault *fault) {
    char seconds[16], milliseconds[16];
    snprintf(seconds, sizeof seconds, "%d", address->timeout_seconds);
    snprintf(milliseconds, sizeof milliseconds, "%d", address->timeout_seconds * 1000);

    /* The URL comes last, so it overrides the rest. A standby could answer with old models. */
    const char *keywords[] = {"connect_timeout",
                              "fallback_application_name",
                              "target_session_attrs",
                              "keepalives_idle",
                              "dbname",
                              NULL};
    const char *values[] = {seconds, "orthoball", "read-write", "60", address->url, NULL};
    PGconn *connection = PQconnectdbParams(keywords, values, 1);
    if (PQstatus(connection) != CONNECTION_OK || PQsetnonblocking(connection, 1) != 0) {
        fail_to_reach(fault, connection ? PQerrorMessage(connection) : "out of memory");
        PQfinish(connection);
        return NULL;
    }
    PQsetNoticeProcessor(connection, ignore_notice, NULL);

    postgres_query settings = {SESSION_SETTINGS, 1, {{milliseconds, strlen(milliseconds)}}};
    postgres_reply reply = postgres_run(&connection, address, &settings, fault);
    PQclear(reply.rows);
    if (reply.status != STORE_OK) {
        PQfinish(connection);
        return NULL;
    }
    return connection;
}

static bool send_query(PGconn *connection, const postgres_query *query) {
    const char *values[POSTGRES_MAX_PARAMETERS];
    int sizes[POSTGRES_MAX_PARAMETERS], binary[POSTGRES_MAX_PARAMETERS];
    for (int i = 0; i < query->count; i++) {
        values[i] = query->parameters[i].value;
        sizes[i] = (int)query->parameters[i].size;
        binary[i] = 1;
    }
    return PQsendQueryParams(connection, query->sql, query->count, NULL, values, sizes, binary, 1);
}

typedef enum link_state { LINK_READY, LINK_BROKEN, LINK_SILENT } link_state;

/* Sends and receives until PQgetResult would not block. The server gets a second more than its
   own limit on a statement, so that a slow statement fails with the server's explanation. */
static link_state await_result(PGconn *connection, int timeout_seconds) {
    for (;;) {
        int unsent = PQflush(connection);
        if (unsent < 0) {
            return LINK_BROKEN;
        }
        if (!unsent && !PQisBusy(connection)) {
            return LINK_READY;
        }
        struct pollfd socket = {PQsocket(connection), unsent ? POLLIN | POLLOUT : POLLIN, 0};
        int ready = poll(&socket, 1, (timeout_seconds + 1) * 1000);
        if (ready == 0) {
            return LINK_SILENT;
        }
        if ((ready < 0 && errno != EINTR) || !PQconsumeInput(connection)) {
            return LINK_BROKEN;
        }
    }
}

/* Rows arrive before their transaction commits, so this reads on to the end, and keeps the last
   result. */
static link_state await_last_result(PGconn *connection, int timeout_seconds, PGresult **last) {
    link_state state;
    while ((state = await_result(connection, timeout_seconds)) == LINK_READY) {
        PGresult *next = PQgetResult(connection);
        if (!next) {
            return PQstatus(connection) == CONNECTION_OK ? LINK_READY : LINK_BROKEN;
        }
        PQclear(*last);
        *last = next;
    }
    return state;
}

static store_status status_of(const PGresult *result, store_fault *fault) {
    if (PQresultStatus(result) == PGRES_TUPLES_OK || PQresultStatus(result) == PGRES_COMMAND_OK) {
        return STORE_OK;
    }
    const char *code = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (!code || !message) { /* the failure is libpq's own */
        return fail_to_reach(fault, PQresultErrorMessage(result));
    }
    if (strcmp(code, "53100") == 0) {
        return fail_with(fault, STORE_FULL, message,
                         "Free some of the disk behind --store, or delete models.");
    }
    if (strcmp(code, "XX001") == 0 || strcmp(code, "XX002") == 0) {
        return fail_with(fault, STORE_CORRUPT, message, "Restore --store from a backup.");
    }
    if (strcmp(code, "57014") == 0) {
        return fail_with(fault, STORE_UNAVAILABLE, message,
                         "Look for a lock on the table, or raise connect_timeout in --store.");
    }
    return fail_to_reach(fault, message);
}

/* After a failover, the old primary may stay up as a standby. */
static bool turned_read_only(const PGresult *result) {
    const char *code = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    return code && strcmp(code, "25006") == 0;
}

postgres_reply postgres_run(PGconn **connection, const postgres_address *address,
                            const postgres_query *query, store_fault *fault) {
    postgres_reply reply = {0};
    link_state state = send_query(*connection, query)
                           ? await_last_result(*connection, address->timeout_seconds, &reply.rows)
                           : LINK_BROKEN;
    if (state == LINK_READY) {
        reply.status = status_of(reply.rows, fault);
    } else {
        reply.status = fail_to_reach(fault, state == LINK_SILENT ? "the server stopped answering"
                                                                 : PQerrorMessage(*connection));
    }
    reply.lost = state == LINK_BROKEN || turned_read_only(reply.rows);
    if (reply.lost || state == LINK_SILENT) {
        PQfinish(*connection);
        *connection = NULL;
    }
    if (reply.status != STORE_OK) {
        PQclear(reply.rows);
        reply.rows = NULL;
    }
    return reply;
}
