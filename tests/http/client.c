#include "tests/http/client.h"

#include "tests/support/suite.h"

#include <cjson/cJSON.h>
#include <curl/curl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REQUEST_TIMEOUT_SECONDS = 300 };

static void start_curl(void) {
    curl_global_init(CURL_GLOBAL_DEFAULT);
}

static void describe_request(CURL *curl, const http_request *request) {
    if (request->body) {
        size_t size = request->body_size ? request->body_size : strlen(request->body);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)size);
    }
    if (request->method) {
        curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    }
    if (request->method && strcmp(request->method, "HEAD") == 0) {
        curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
    }
    if (request->certificate) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, request->certificate);
    }
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)REQUEST_TIMEOUT_SECONDS);
}

http_reply http_try(const char *url, http_request request) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_curl);

    http_reply reply = {0};
    size_t headers_size = 0;
    FILE *headers = open_memstream(&reply.headers, &headers_size);
    FILE *body = open_memstream(&reply.body, &reply.body_size);
    CURL *curl = curl_easy_init();
    char *address = NULL;
    if (!headers || !body || !curl || asprintf(&address, "%s%s", url, request.path) < 0) {
        abort();
    }
    struct curl_slist *sent_headers = NULL;
    for (const char *const *header = request.headers; header && *header; header++) {
        sent_headers = curl_slist_append(sent_headers, *header);
    }
    describe_request(curl, &request);
    curl_easy_setopt(curl, CURLOPT_URL, address);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, sent_headers);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, body);

    long status = 0;
    CURLcode outcome = curl_easy_perform(curl);
    if (outcome == CURLE_OK) {
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    } else {
        fputs(curl_easy_strerror(outcome), body);
    }
    reply.status = (int)status;
    curl_easy_cleanup(curl);
    curl_slist_free_all(sent_headers);
    free(address);
    fclose(headers);
    fclose(body);
    return reply;
}

void http_reply_free(http_reply *reply) {
    free(reply->headers);
    free(reply->body);
    *reply = (http_reply){0};
}

static char *keep(const char *bytes, size_t size) {
    return memcpy(test_alloc(size + 1, 1), bytes, size);
}

http_reply http_send(const char *url, http_request request) {
    http_reply reply = http_try(url, request);
    http_reply kept = {reply.status, keep(reply.headers, strlen(reply.headers)),
                       keep(reply.body, reply.body_size), reply.body_size};
    http_reply_free(&reply);
    return kept;
}

http_reply http_get(const char *url, const char *path) {
    return http_send(url, (http_request){.path = path});
}

http_reply http_post(const char *url, const char *path, const char *body) {
    return http_send(url, (http_request){.path = path, .body = body});
}

http_reply http_delete(const char *url, const char *path) {
    return http_send(url, (http_request){.method = "DELETE", .path = path});
}

const char *http_header(http_reply reply, const char *name) {
    char start[128];
    snprintf(start, sizeof start, "\n%s: ", name);
    const char *line = strcasestr(reply.headers, start);
    if (!line) {
        return NULL;
    }
    const char *value = line + strlen(start);
    return keep(value, strcspn(value, "\r\n"));
}

static const cJSON *member_at(const cJSON *item, const char *path) {
    char *names = keep(path, strlen(path));
    for (const char *name; item && (name = strsep(&names, "."));) {
        item = cJSON_IsArray(item) ? cJSON_GetArrayItem(item, (int)strtol(name, NULL, 10))
                                   : cJSON_GetObjectItemCaseSensitive(item, name);
    }
    return item;
}

double json_number_at(const char *json, const char *path) {
    cJSON *root = cJSON_ParseWithOpts(json, NULL, true);
    const cJSON *item = member_at(root, path);
    ck_assert_msg(cJSON_IsNumber(item), "no number at %s in %.1000s", path, json);
    double number = cJSON_GetNumberValue(item);
    cJSON_Delete(root);
    return number;
}

const char *json_string_at(const char *json, const char *path) {
    cJSON *root = cJSON_ParseWithOpts(json, NULL, true);
    const char *text = cJSON_GetStringValue(member_at(root, path));
    ck_assert_msg(text, "no string at %s in %.1000s", path, json);
    text = keep(text, strlen(text));
    cJSON_Delete(root);
    return text;
}

double http_metric(const char *url, const char *series) {
    http_reply reply = http_get(url, "/metrics");
    assert_status(reply, 200);
    char start[256];
    snprintf(start, sizeof start, "\n%s ", series);
    const char *line = strstr(reply.body, start);
    return line ? strtod(line + strlen(start), NULL) : 0;
}

void http_await_metric(const char *url, const char *series, double value) {
    for (int tries = 0; http_metric(url, series) != value;) {
        keep_waiting(&tries, series);
    }
}

void assert_status_at(http_reply reply, int expected, const char *file, int line) {
    ck_assert_msg(reply.status == expected, "%s:%d: status %d, not %d: %.1000s", file, line,
                  reply.status, expected, reply.body);
}

void assert_contains_at(const char *text, const char *part, const char *file, int line) {
    ck_assert_msg(text && strstr(text, part), "%s:%d: no \"%s\" in: %.1500s", file, line, part,
                  text ? text : "(null)");
}

void assert_refused_at(http_reply reply, int status, const char *code, const char *file, int line) {
    assert_status_at(reply, status, file, line);
    assert_contains_at(http_header(reply, "Content-Type"), "application/problem+json", file, line);
    ck_assert_str_eq(json_string_at(reply.body, "code"), code);
    if (status == 503) {
        assert_contains_at(reply.headers, "Retry-After: ", file, line);
    }
}
