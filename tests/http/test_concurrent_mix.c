/* 64 clients mix heavy fits with evaluations, on a daemon with too little room for them. */
#include "tests/http/wire.h"
#include "tests/support/suite.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { CLIENTS = 64, ROUNDS = 12, BULK_POINTS = 20000 };

typedef struct errand {
    http_request request;
    int status;
    bool may_be_refused;
    const char *answer; /* what an idle daemon replied; NULL if it varies */
} errand;

typedef struct visitor {
    pthread_t thread;
    const char *url;
    const errand *errands;
    size_t errand_count, first;
    size_t refusals, heavy_successes;
    char fault[256];
} visitor;

static void judge(visitor *self, const errand *task, const http_reply *reply) {
    if (reply->status == 503 && task->may_be_refused && strstr(reply->headers, "Retry-After: ")) {
        self->refusals++;
    } else if (reply->status == task->status &&
               (!task->answer || strcmp(reply->body, task->answer) == 0)) {
        self->heavy_successes += task->may_be_refused;
    } else {
        snprintf(self->fault, sizeof self->fault, "%s: %d %.150s", task->request.path,
                 reply->status, reply->body);
    }
}

static void *run_errands(void *argument) {
    visitor *self = argument;
    for (size_t round = 0; round < ROUNDS; round++) {
        const errand *task = &self->errands[(self->first + round) % self->errand_count];
        http_reply reply = http_try(self->url, task->request);
        judge(self, task, &reply);
        http_reply_free(&reply);
    }
    return NULL;
}

static const char *bulk_points(void) {
    char *body = test_alloc(BULK_POINTS, 24);
    char *end = body + sprintf(body, "{\"points\":[");
    for (int i = 0; i < BULK_POINTS; i++) {
        end += sprintf(end, "%s[%.4f,%.4f]", i ? "," : "", 0.7 * sin(i), 0.7 * cos(3 * i));
    }
    sprintf(end, "]}");
    return body;
}

static void unleash(const char *url, const errand *errands, size_t errand_count) {
    visitor *visitors = test_alloc(CLIENTS, sizeof *visitors);
    for (size_t i = 0; i < CLIENTS; i++) {
        visitor *next = &visitors[i];
        *next = (visitor){.url = url, .errands = errands, .errand_count = errand_count, .first = i};
        ck_assert_int_eq(pthread_create(&next->thread, NULL, run_errands, next), 0);
    }
    size_t refusals = 0;
    size_t heavy_successes = 0;
    for (size_t i = 0; i < CLIENTS; i++) {
        pthread_join(visitors[i].thread, NULL);
        ck_assert_str_eq(visitors[i].fault, "");
        refusals += visitors[i].refusals;
        heavy_successes += visitors[i].heavy_successes;
    }
    ck_assert_uint_gt(refusals, 0);
    ck_assert_uint_gt(heavy_successes, 0);
}

START_TEST(overload_gives_right_answers_or_503) {
    test_daemon server = {0};
    daemon_start(&server, LIST(ENDLESS_FLAGS, "--threads=3", "--network-threads=2", "--queue=4",
                               "--memory-budget=1G"));
    assert_status(http_post(server.url, "/v1/fit?id=m&degree=60&expression=cos(9*x*y)", ""), 201);
    errand errands[] = {
        {{.path = "/v1/fit", .body = slow_fit(BRIEF_ORDER)}, 201, true, NULL},
        {{.path = "/v1/fit?degree=150&expression=exp(x)&store=false", .body = ""}, 200, true, NULL},
        {{.path = "/v1/models/m/evaluate", .body = bulk_points()}, 200, true, NULL},
        {{.path = "/v1/models/m/evaluate?point=0.1,0.2"}, 200, false, NULL},
        {{.path = "/v1/models?limit=3"}, 200, false, NULL},
        {{.path = "/metrics"}, 200, false, NULL},
        {{.path = "/healthz"}, 200, false, NULL},
    };
    errands[2].answer = http_send(server.url, errands[2].request).body;
    errands[3].answer = http_send(server.url, errands[3].request).body;

    /* Heavy work is running from before the first of these requests until after the last. */
    http_await_metric(server.url, RUNNING_METRIC, 0);
    int endless = wire_post(&server, "/v1/fit", slow_fit(ENDLESS_ORDER));
    http_await_metric(server.url, RUNNING_METRIC, 1);
    unleash(server.url, errands, COUNT_OF(errands));
    ck_assert(!wire_has_news(endless));
    close(endless);

    http_await_metric(server.url, RUNNING_METRIC, 0);
    http_await_metric(server.url, RESERVED_METRIC, 0);
    http_await_metric(server.url, "orthoball_connections", 1);
    daemon_finish(&server);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, overload_gives_right_answers_or_503);
}
