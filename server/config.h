/* The daemon's settings, from flags and ORTHOBALL_* variables. */
#ifndef SERVER_CONFIG_H
#define SERVER_CONFIG_H

#include "api/api.h"
#include "server/store/open.h"

#include <stdio.h>

enum { NAME_LIST_MAX = 32, NAME_BYTES = 256 };

typedef struct name_list {
    char names[NAME_LIST_MAX][NAME_BYTES];
    size_t count;
} name_list;

typedef enum request_log { LOG_ALL, LOG_ERRORS, LOG_NONE } request_log;

/* Sizes are in bytes and times in seconds. Strings belong to argv or the environment. */
typedef struct server_config {
    const char *host;
    int port;
    store_settings store;

    const char *token_file, *tls_cert, *tls_key; /* NULL if not given */
    bool no_auth;
    name_list cors_origins, allowed_hosts;

    api_limits limits;
    size_t threads, network_threads, queue, max_connections;
    size_t memory_budget, plan_cache;
    int kernel; /* an ob_kernel */
    double deadline, idle_timeout, upload_timeout, download_timeout;

    int request_log; /* a request_log */
    bool health_check, help, version;
} server_config;

/* On failure says why on stderr. */
bool config_read(int count, char *const *arguments, server_config *config);

void config_print_help(FILE *stream);

#endif
