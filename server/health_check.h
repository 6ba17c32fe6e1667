#ifndef SERVER_HEALTH_CHECK_H
#define SERVER_HEALTH_CHECK_H

#include "server/config.h"

/* Whether the daemon that runs with these settings answers /healthz. If not, says why on stderr. */
bool health_check(const server_config *config);

#endif
