/* What all requests share. */
#ifndef SERVER_SERVICE_H
#define SERVER_SERVICE_H

#include "server/access.h"
#include "server/budget.h"
#include "server/pool.h"
#include "server/secrets.h"

typedef struct request_metrics request_metrics;

typedef enum service_state {
    SERVICE_RUNNING,
    SERVICE_DRAINING, /* finishing the requests in flight */
    SERVICE_ABORTING  /* cancelling them */
} service_state;

typedef struct server_service {
    const server_config *config;
    server_secrets secrets;
    access_rules access;
    model_store *store;
    ob_plan_cache *plans;
    thread_pool *light_workers, *compute_workers;
    memory_budget budget;
    request_metrics *metrics;
    atomic_size_t connections;
    uint64_t id_prefix; /* random, so that replicas' request IDs differ */
    atomic_uint_least64_t next_id;
    _Atomic service_state state;
} server_service;

/* On failure says why on stderr. Close it either way. */
bool service_open(const server_config *config, bool on_loopback, server_service *service);

/* Waits for the workers and ends them. */
void service_stop_workers(server_service *service);

void service_close(server_service *service);

#endif
