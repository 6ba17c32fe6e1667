#include "tests/http/kept_models.h"

#include "tests/support/suite.h"

#include <stdio.h>
#include <string.h>

enum { TEXT_BYTES = 192 };

/* Sizes range from a part of a database page to many pages. */
static void write_request(char *body, int number, bool stored) {
    char placement[32] = "\"store\":false";
    if (stored) {
        snprintf(placement, sizeof placement, "\"id\":\"m%d\"", number);
    }
    snprintf(body, TEXT_BYTES, "{%s,\"expression\":\"exp(x)*cos(y+%d)\",\"degree\":%d}", placement,
             number, 5 + 20 * (number % 4));
}

int fit_numbered(const char *url, int number) {
    char body[TEXT_BYTES];
    write_request(body, number, true);
    http_reply reply = http_try(url, (http_request){.path = "/v1/fit", .body = body});
    int status = reply.status;
    http_reply_free(&reply);
    return status;
}

const char *numbered_path(int number, const char *suffix) {
    char *path = test_alloc(TEXT_BYTES, 1);
    snprintf(path, TEXT_BYTES, "/v1/models/m%d%s", number, suffix);
    return path;
}

/* Numbers are written exactly, so equal text means equal bits. */
static const char *coefficients_text(http_reply reply) {
    assert_status(reply, 200);
    char *start = strstr(reply.body, "\"coefficients\":");
    ck_assert_ptr_nonnull(start);
    start[strcspn(start, "]")] = '\0';
    return start;
}

void assert_numbered_intact(const char *url, int number) {
    char body[TEXT_BYTES];
    write_request(body, number, false);
    const char *kept = coefficients_text(http_get(url, numbered_path(number, "/coefficients")));
    const char *fresh = coefficients_text(http_post(url, "/v1/fit", body));
    ck_assert_msg(strcmp(kept, fresh) == 0, "m%d has changed", number);
}

static void *keep_fitting(void *argument) {
    fitting_crowd *crowd = argument;
    int status = 201, number;
    while (status == 201 && !crowd->stopping && (number = crowd->started++) < CROWD_MAX_FITS) {
        status = crowd->statuses[number] = fit_numbered(crowd->url, number);
        crowd->acknowledged += status == 201;
    }
    if (status != 201) {
        crowd->failure = status;
    }
    return NULL;
}

void crowd_start(fitting_crowd *crowd, const char *url) {
    snprintf(crowd->url, sizeof crowd->url, "%s", url);
    crowd->stopping = false;
    crowd->failure = -1;
    for (size_t i = 0; i < CROWD_CLIENTS; i++) {
        ck_assert_int_eq(pthread_create(&crowd->clients[i], NULL, keep_fitting, crowd), 0);
    }
}

void crowd_await_more(fitting_crowd *crowd, int fits) {
    int goal = crowd->acknowledged + fits;
    for (int tries = 0; crowd->acknowledged < goal;) {
        ck_assert_msg(crowd->failure < 0, "a fit got status %d", crowd->failure);
        keep_waiting(&tries, "fits to be acknowledged");
    }
}

void crowd_stop(fitting_crowd *crowd) {
    crowd->stopping = true;
    for (size_t i = 0; i < CROWD_CLIENTS; i++) {
        pthread_join(crowd->clients[i], NULL);
    }
}

void assert_crowd_lost_nothing(const fitting_crowd *crowd, const char *url) {
    for (int number = 0; number < crowd->started && number < CROWD_MAX_FITS; number++) {
        if (crowd->statuses[number] == 201 ||
            http_get(url, numbered_path(number, "")).status != 404) {
            assert_numbered_intact(url, number);
        }
    }
}
