/* The daemon on its default store, through crashes, full disks and damage. */
#include "tests/http/kept_models.h"
#include "tests/http/program.h"
#include "tests/support/suite.h"

#include <string.h>
#include <sys/resource.h>

static test_daemon server;
static fitting_crowd crowd;

static void finish_server(void) {
    daemon_finish(&server);
}

static void run_shell(const char *command) {
    program_output(&server, LIST("sqlite3", "-bail", "orthoball.db"), command);
}

START_TEST(every_acknowledged_model_survives_twenty_kills) {
    for (int round = 0; round < 20; round++) {
        daemon_start(&server, NULL);
        crowd_start(&crowd, server.url);
        crowd_await_more(&crowd, 1 + round % 7);
        daemon_kill(&server);
        crowd_stop(&crowd);
    }
    daemon_start(&server, NULL);
    assert_crowd_lost_nothing(&crowd, server.url);
    int cut_short = 0;
    for (int number = 0; number < crowd.started; number++) {
        ck_assert(crowd.statuses[number] == 201 || crowd.statuses[number] == 0);
        cut_short += crowd.statuses[number] == 0;
    }
    ck_assert_int_ge(cut_short, 20);
}
END_TEST

static void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    ck_assert_int_eq(prlimit(server.pid, RLIMIT_FSIZE, NULL, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    ck_assert_int_eq(prlimit(server.pid, RLIMIT_FSIZE, &limit, NULL), 0);
}

/* Returns how many models fitted. */
static int fill_store(void) {
    int count = 0, status;
    while ((status = fit_numbered(server.url, count)) == 201) {
        ck_assert_int_lt(++count, 200);
    }
    ck_assert_int_eq(status, 507);
    ck_assert_int_gt(count, 4);
    assert_status(http_get(server.url, numbered_path(count, "")), 404);
    return count;
}

START_TEST(a_full_disk_gives_507_and_recovers) {
    daemon_start(&server, LIST("--model-cache", "0"));
    limit_file_size(250000);
    int count = fill_store();
    daemon_await_log(&server, "no room for the database");
    assert_status(http_get(server.url, "/readyz"), 200);
    assert_numbered_intact(server.url, count - 1);

    limit_file_size(RLIM_INFINITY);
    ck_assert_int_eq(fit_numbered(server.url, count), 201);
    daemon_kill(&server);
    daemon_start(&server, NULL);
    for (int number = 0; number <= count; number++) {
        assert_numbered_intact(server.url, number);
    }
}
END_TEST

START_TEST(a_full_memory_store_gives_507_until_models_are_deleted) {
    daemon_start(&server, LIST("--store", "memory", "--max-store-memory", "100000"));
    int count = fill_store();
    for (int number = 0; number < count; number++) {
        assert_numbered_intact(server.url, number);
        assert_status(http_delete(server.url, numbered_path(number, "")), 204);
    }
    ck_assert_int_eq(fit_numbered(server.url, count), 201);
}
END_TEST

START_TEST(a_corrupt_row_is_an_error_for_that_model_alone) {
    daemon_start(&server, NULL);
    for (int number = 0; number < 3; number++) {
        ck_assert_int_eq(fit_numbered(server.url, number), 201);
    }
    daemon_stop(&server);
    run_shell("UPDATE models SET body = zeroblob(length(body)) WHERE id = 'm1';"
              "UPDATE models SET head = zeroblob(length(head)) WHERE id = 'm2'");
    daemon_start(&server, NULL);
    assert_numbered_intact(server.url, 0);
    http_reply listing = http_get(server.url, "/v1/models");
    ck_assert_str_eq(json_string_at(listing.body, "models.0.id"), "m2");
    ck_assert_str_eq(json_string_at(listing.body, "models.2.id"), "m0");
    for (int number = 1; number < 3; number++) {
        http_reply reply = http_get(server.url, numbered_path(number, "/evaluate?point=0,0"));
        assert_status(reply, 500);
        assert_contains(json_string_at(reply.body, "code"), "corrupt");
        assert_status(http_delete(server.url, numbered_path(number, "")), 204);
        ck_assert_int_eq(fit_numbered(server.url, number), 201);
    }
}
END_TEST

START_TEST(does_not_start_on_a_newer_or_a_foreign_file) {
    daemon_start(&server, NULL);
    daemon_stop(&server);
    run_shell("PRAGMA user_version = 2");
    ck_assert_int_ne(daemon_run(&server, NULL), 0);
    assert_contains(daemon_log(&server), "Upgrade orthoball");

    daemon_write_file(&server, "orthoball.db", "notes\n", strlen("notes\n"));
    ck_assert_int_ne(daemon_run(&server, NULL), 0);
    assert_contains(daemon_log(&server), "not an orthoball database");
}
END_TEST

static const char *joined(const char *first, const char *second) {
    char *text = test_alloc(strlen(first) + strlen(second) + 1, 1);
    memcpy(stpcpy(text, first), second, strlen(second) + 1);
    return text;
}

START_TEST(refuses_a_second_daemon_but_allows_an_online_backup) {
    daemon_start(&server, NULL);
    test_daemon second = {0};
    const char *address = joined("sqlite:", daemon_path(&server, "orthoball.db"));
    ck_assert_int_ne(daemon_run(&second, LIST("--store", address)), 0);
    assert_contains(daemon_log(&second), "Another orthoball is using");

    ck_assert_int_eq(fit_numbered(server.url, crowd.started++), 201);
    crowd_start(&crowd, server.url);
    crowd_await_more(&crowd, 8);
    run_shell(joined(joined("VACUUM INTO '", daemon_path(&second, "orthoball.db")), "'"));
    crowd_await_more(&crowd, 8);
    crowd_stop(&crowd);
    assert_crowd_lost_nothing(&crowd, server.url);

    daemon_start(&second, NULL);
    assert_numbered_intact(second.url, 0);
    assert_status(http_get(second.url, "/v1/models?limit=1000"), 200);
    daemon_finish(&second);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, finish_server);
    tcase_add_test(tests, every_acknowledged_model_survives_twenty_kills);
    tcase_add_test(tests, a_full_disk_gives_507_and_recovers);
    tcase_add_test(tests, a_full_memory_store_gives_507_until_models_are_deleted);
    tcase_add_test(tests, a_corrupt_row_is_an_error_for_that_model_alone);
    tcase_add_test(tests, does_not_start_on_a_newer_or_a_foreign_file);
    tcase_add_test(tests, refuses_a_second_daemon_but_allows_an_online_backup);
}
