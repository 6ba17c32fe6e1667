/* The token and the TLS key, read once at start. */
#ifndef SERVER_SECRETS_H
#define SERVER_SECRETS_H

#include "server/config.h"

/* Each is NULL if it is not configured. */
typedef struct server_secrets {
    char *token;
    char *certificate, *key; /* PEM text */
} server_secrets;

/* On failure says why on stderr. Free them either way. */
bool secrets_load(const server_config *config, server_secrets *secrets);
void secrets_free(server_secrets *secrets);

#endif
