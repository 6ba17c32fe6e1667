/* tests/fixtures/version-1.db is what release 1.0.0 stored for the requests in version-1.jsonl.
   Every later release must read it, so it is never made again. */
#include "tests/http/client.h"
#include "tests/http/program.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static test_daemon server;

static void start_on_a_copy(void) {
    char *fixture = realpath("tests/fixtures/version-1.db", NULL);
    ck_assert_ptr_nonnull(fixture);
    program_output(&server, LIST("install", "-m", "644", fixture, "orthoball.db"), "");
    free(fixture);
    daemon_start(&server, NULL);
}

static void finish_server(void) {
    daemon_finish(&server);
}

static void assert_value(const char *id, const char *point, double expected) {
    char path[128];
    snprintf(path, sizeof path, "/v1/models/%s/evaluate?point=%s", id, point);
    http_reply reply = http_get(server.url, path);
    assert_status(reply, 200);
    assert_near(json_number_at(reply.body, "values.0"), expected, 1e-12 * fmax(1, fabs(expected)));
}

START_TEST(its_models_give_their_closed_forms) {
    assert_value("disk", "0.6,-0.8", exp(0.6) * cos(-0.8));
    assert_value("ball", "0.3,-0.4,0.5", exp(0.3) * sin(0.6));
    assert_value("ellipse", "11.5,-3.5", 11.5 * 11.5 * -3.5 + 10.5);
    assert_value("mapped", "1.25,1", sin(1.25) * cos(1));
    assert_value("data", "1.5,-2", 1 + 2 * 1.5 + 3 * 2);
}
END_TEST

START_TEST(its_descriptions_are_listed_in_order) {
    http_reply reply = http_get(server.url, "/v1/models");
    assert_status(reply, 200);
    ck_assert_str_eq(json_string_at(reply.body, "models.0.id"), "data");
    assert_near(json_number_at(reply.body, "models.0.fit.points_used"), 5, 0);
    ck_assert_str_eq(json_string_at(reply.body, "models.1.map.1"), "u + v");
    assert_near(json_number_at(reply.body, "models.2.radius.1"), 3, 0);
    ck_assert_str_eq(json_string_at(reply.body, "models.3.domain"), "ball");
    ck_assert_str_eq(json_string_at(reply.body, "models.4.name"), "Größe in µm");
}
END_TEST

START_TEST(its_requests_are_recognised_when_repeated) {
    FILE *requests = fopen("tests/fixtures/version-1.jsonl", "r");
    ck_assert_ptr_nonnull(requests);
    int count = 0;
    for (char request[256]; fgets(request, sizeof request, requests); count++) {
        assert_status(http_post(server.url, "/v1/fit", request), 200);
    }
    fclose(requests);
    ck_assert_int_eq(count, 5);
}
END_TEST

START_TEST(it_takes_new_models_and_deletes) {
    assert_status(http_delete(server.url, "/v1/models/disk"), 204);
    assert_status(http_post(server.url, "/v1/fit", "{\"id\":\"disk\",\"expression\":\"x\"}"), 201);
    assert_value("disk", "0.5,0", 0.5);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, start_on_a_copy, finish_server);
    tcase_add_test(tests, its_models_give_their_closed_forms);
    tcase_add_test(tests, its_descriptions_are_listed_in_order);
    tcase_add_test(tests, its_requests_are_recognised_when_repeated);
    tcase_add_test(tests, it_takes_new_models_and_deletes);
}
