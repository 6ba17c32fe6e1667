#include "tests/http/client.h"
#include "tests/http/program.h"
#include "tests/support/suite.h"

#include <string.h>

#define TOKEN "s3cret"
#define BEARER "Authorization: Bearer " TOKEN

static const char CONSTANT[] = "{\"id\":\"one\",\"coefficients\":[1]}";

static http_reply get_with(const test_daemon *server, const char *path,
                           const char *const *headers) {
    return http_send(server->url, (http_request){.path = path, .headers = headers});
}

static http_reply import_with(const test_daemon *server, const char *const *headers) {
    return http_send(server->url,
                     (http_request){.path = "/v1/models", .headers = headers, .body = CONSTANT});
}

static http_reply preflight(const test_daemon *server, const char *origin) {
    const char *const *headers = LIST(origin, "Access-Control-Request-Method: DELETE",
                                      "Access-Control-Request-Headers: authorization");
    return http_send(
        server->url,
        (http_request){.method = "OPTIONS", .path = "/v1/models/one", .headers = headers});
}

START_TEST(the_token_guards_the_api_and_the_metrics) {
    test_daemon server = {.variables = LIST("ORTHOBALL_TOKEN=" TOKEN)};
    daemon_start(&server, LIST("--no-auth"));
    const char *guarded[] = {"/v1/info", "/metrics", "/v1/nothing", "/%761/info",
                             ("/v1/models?token=" TOKEN)};
    for (size_t i = 0; i < COUNT_OF(guarded); i++) {
        http_reply reply = http_get(server.url, guarded[i]);
        assert_refused(reply, 401, "unauthorized");
        assert_contains(http_header(reply, "WWW-Authenticate"), "Bearer");
    }
    const char *wrong[] = {BEARER "x",
                           BEARER TOKEN,
                           "Authorization: Bearer s3cre",
                           "Authorization: Bearer S3CRET",
                           "Authorization: Bearer ",
                           "Authorization: Basic " TOKEN,
                           "Authorization: " TOKEN};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_refused(import_with(&server, LIST(wrong[i])), 401, "unauthorized");
    }
    assert_status(get_with(&server, "/v1/models/one", LIST(BEARER)), 404);
    assert_status(import_with(&server, LIST("authorization: bearer  " TOKEN " ")), 201);
    assert_status(get_with(&server, "/metrics", LIST(BEARER, "Host: fits.example")), 200);
    assert_status(http_get(server.url, "/healthz"), 200);
    assert_status(http_get(server.url, "/readyz"), 200);
    assert_status(http_get(server.url, "/openapi.json"), 200);
    daemon_stop(&server);
    assert_contains(daemon_log(&server), "/v1/models");
    ck_assert_ptr_null(strstr(daemon_log(&server), TOKEN));
    daemon_finish(&server);
}
END_TEST

#define BYTES(text) text, sizeof(text) - 1

static const struct {
    const char *bytes;
    size_t size;
} TOKEN_FILES[] = {
    {BYTES("t0k")},
    {BYTES("t0k\n")},
    {BYTES(" t0k \r\n\r\n")},
    {BYTES("\xEF\xBB\xBFt0k\r\n")},
    {BYTES("\xFF\xFEt\0\x30\0k\0\r\0\n\0")},
    {BYTES("\xFE\xFF\0t\0\x30\0k")},
};

START_TEST(a_token_file_works_however_it_was_saved) {
    test_daemon server = {.variables = LIST("ORTHOBALL_TOKEN=" TOKEN)};
    daemon_write_file(&server, "token", TOKEN_FILES[_i].bytes, TOKEN_FILES[_i].size);
    daemon_start(&server, LIST("--token-file=token"));
    assert_status(get_with(&server, "/v1/info", LIST("Authorization: Bearer t0k")), 200);
    assert_status(get_with(&server, "/v1/info", LIST(BEARER)), 401);
    daemon_finish(&server);
}
END_TEST

/* `code` is NULL where the request is let in. */
static const struct {
    const char *headers[4], *code;
} VISITORS[] = {
    {{"Host: localhost:8080"}, NULL},
    {{"Host: LOCALHOST"}, NULL},
    {{"Host: app.localhost:1"}, NULL},
    {{"Host: 127.0.0.2:1"}, NULL},
    {{"Host: [::1]:8080"}, NULL},
    {{"Host: Fits.example:8443"}, NULL},
    {{"Host: evil.example"}, "host_not_allowed"},
    {{"Host: localhost.evil.example"}, "host_not_allowed"},
    {{"Host: 127.0.0.1.evil.example"}, "host_not_allowed"},
    {{"Host: notlocalhost"}, "host_not_allowed"},
    {{"Host: evil.example", "Origin: http://evil.example", "Sec-Fetch-Site: same-origin"},
     "host_not_allowed"},

    {{"Host: localhost:8080", "Origin: http://localhost:8080"}, NULL},
    {{"Host: fits.example", "Origin: https://fits.example"}, NULL},
    {{"Host: fits.example:443", "Origin: https://fits.example"}, NULL},
    {{"X-Forwarded-Host: fits.example, inner", "Origin: https://fits.example"}, NULL},
    {{"Sec-Fetch-Site: same-origin", "Origin: https://fits.example:8443"}, NULL},
    {{"Host: localhost:8080", "Origin: http://localhost:3000"}, "origin_not_allowed"},
    {{"Host: localhost:8080", "Origin: http://localhost:80"}, "origin_not_allowed"},
    {{"Host: localhost:8080", "Origin: http://localhost"}, "origin_not_allowed"},
    {{"Origin: https://evil.example", "Sec-Fetch-Site: same-site"}, "origin_not_allowed"},
    {{"Origin: null"}, "origin_not_allowed"},
    {{"Origin: http://"}, "origin_not_allowed"},
};

START_TEST(only_its_own_page_can_drive_a_local_daemon) {
    test_daemon server = {0};
    daemon_start(&server, LIST("--allow-host=fits.example", "--store=memory"));
    for (size_t i = 0; i < COUNT_OF(VISITORS); i++) {
        const char *code = VISITORS[i].code;
        http_reply reply = import_with(&server, VISITORS[i].headers);
        ck_assert_msg(reply.status == (code ? 403 : 201), "visitor %zu: %s", i, reply.body);
        if (code) {
            assert_refused(reply, 403, code);
        }
        ck_assert_ptr_null(http_header(reply, "Access-Control-Allow-Origin"));
        assert_status(http_delete(server.url, "/v1/models/one"), code ? 404 : 204);
    }
    daemon_finish(&server);
}
END_TEST

START_TEST(listed_origins_get_cors_headers) {
    test_daemon server = {.variables = LIST("ORTHOBALL_TOKEN=" TOKEN)};
    daemon_start(&server, LIST("--cors-origin=http://a.example:3000,http://b.example",
                               "--cors-origin=https://App.example:443/"));
    const char *origin = "Origin: https://app.example";
    http_reply reply = preflight(&server, origin);
    assert_status(reply, 204);
    ck_assert_str_eq(http_header(reply, "Access-Control-Allow-Origin"), "https://app.example");
    assert_contains(http_header(reply, "Access-Control-Allow-Methods"), "DELETE");
    assert_contains(http_header(reply, "Access-Control-Allow-Headers"), "Authorization");
    assert_status(preflight(&server, "Origin: http://b.example"), 204);
    assert_refused(preflight(&server, "Origin: http://a.example"), 403, "origin_not_allowed");

    reply = import_with(&server, LIST(origin));
    assert_status(reply, 401);
    ck_assert_str_eq(http_header(reply, "Access-Control-Allow-Origin"), "https://app.example");
    assert_status(import_with(&server, LIST("Origin: http://c.example", BEARER)), 403);
    assert_status(import_with(&server, LIST(origin, BEARER)), 201);

    reply = get_with(&server, "/v1/models/one/evaluate?point=2,0&format=csv", LIST(origin, BEARER));
    assert_status(reply, 200);
    const char *exposed = http_header(reply, "Access-Control-Expose-Headers");
    assert_contains(exposed, "Location, ETag, Retry-After, X-Request-Id");
    assert_contains(exposed, "Orthoball-Outside");
    assert_contains(http_get(server.url, "/healthz").headers, "Vary: Origin");
    daemon_finish(&server);
}
END_TEST

START_TEST(a_star_lets_in_any_origin) {
    test_daemon server = {.variables = LIST("ORTHOBALL_CORS_ORIGIN=*")};
    daemon_start(&server, NULL);
    http_reply reply = import_with(&server, LIST("Origin: null"));
    assert_status(reply, 201);
    ck_assert_str_eq(http_header(reply, "Access-Control-Allow-Origin"), "*");
    daemon_finish(&server);
}
END_TEST

static void make_certificate(test_daemon *server, const char *certificate, const char *key) {
    program_output(server,
                   LIST("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=test", "-addext",
                        "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key),
                   "");
}

START_TEST(tls_serves_requests_and_health_checks) {
    test_daemon server = {0};
    make_certificate(&server, "cert.pem", "key.pem");
    make_certificate(&server, "other.pem", "other-key.pem");
    ck_assert_int_eq(daemon_run(&server, LIST("--tls-cert=cert.pem", "--tls-key=other-key.pem")),
                     1);
    assert_contains(daemon_log(&server), "do not match");

    daemon_start(&server, LIST("--tls-cert=cert.pem", "--tls-key=key.pem"));
    assert_contains(server.url, "https://127.0.0.1:");
    http_request request = {
        .path = "/v1/models", .body = CONSTANT, .certificate = daemon_path(&server, "cert.pem")};
    assert_status(http_send(server.url, request), 201);
    request.path = "/v1/quadrature?order=300&format=npy";
    request.body = NULL;
    ck_assert_uint_gt(http_send(server.url, request).body_size, sizeof(double[301][301][3]));

    test_daemon checker = {0};
    const char *port = strrchr(server.url, ':') + 1;
    ck_assert_int_eq(daemon_run(&checker, LIST("--health-check", "--port", port,
                                               "--tls-cert=unread", "--tls-key=unread")),
                     0);
    ck_assert_int_eq(daemon_run(&checker, LIST("--health-check", "--port", port)), 1);
    daemon_finish(&checker);
    daemon_finish(&server);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_token_guards_the_api_and_the_metrics);
    add_table_test(tests, a_token_file_works_however_it_was_saved, TOKEN_FILES);
    tcase_add_test(tests, only_its_own_page_can_drive_a_local_daemon);
    tcase_add_test(tests, listed_origins_get_cors_headers);
    tcase_add_test(tests, a_star_lets_in_any_origin);
    tcase_add_test(tests, tls_serves_requests_and_health_checks);
}
