/* The counts behind /metrics. Safe from any thread. */
#ifndef SERVER_METRICS_H
#define SERVER_METRICS_H

#include "server/service.h"

/* Use free(). NULL if memory is short. */
request_metrics *metrics_create(void);

void metrics_count_request(request_metrics *metrics, size_t route, int status, double seconds);

/* Prometheus text, from malloc; NULL if memory is short. */
char *metrics_render(server_service *service);

#endif
