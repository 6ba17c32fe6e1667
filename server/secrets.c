#include "server/secrets.h"

#include "server/log.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FILE_BYTES = 64 << 10, MAX_TOKEN_BYTES = 4096 };

/* These files are ASCII. Dropping a byte order mark and any NULs recovers that from the UTF-8
   and the UTF-16 that Windows tools write. */
static void reduce_to_ascii(char *text, size_t size) {
    size_t length = 0;
    for (size_t i = strspn(text, "\xEF\xBB\xBF\xFE\xFF"); i < size; i++) {
        if (text[i]) {
            text[length++] = text[i];
        }
    }
    text[length] = '\0';
}

/* NULL on failure. */
static char *read_text_file(const char *flag_name, const char *path) {
    char *text = calloc(MAX_FILE_BYTES + 1, 1);
    FILE *file = text ? fopen(path, "re") : NULL;
    size_t size = file ? fread(text, 1, MAX_FILE_BYTES, file) : 0;
    int error = !file || ferror(file) ? errno : size == MAX_FILE_BYTES ? EFBIG : 0;
    if (file) {
        fclose(file);
    }
    if (!file || error) {
        startup_error("Cannot read %s %s: %s.", flag_name, path, strerror(error));
        free(text);
        return NULL;
    }
    reduce_to_ascii(text, size);
    return text;
}

/* An empty token is an error and not "no token": it usually comes from a secret left unset. */
static bool trim_token(const char *source, char *token) {
    const char *const spaces = " \t\r\n";
    const char *start = token + strspn(token, spaces);
    size_t length = 0;
    while (start[length] > ' ' && start[length] <= '~') {
        length++;
    }
    const char *rest = start + length;
    if (length == 0 || length > MAX_TOKEN_BYTES || rest[strspn(rest, spaces)]) {
        return startup_error("%s must hold one token of 1 to %d visible ASCII characters, with "
                             "no spaces. `openssl rand -hex 32` makes a good one.",
                             source, MAX_TOKEN_BYTES);
    }
    memmove(token, start, length);
    token[length] = '\0';
    return true;
}

static bool load_token(const server_config *config, char **token) {
    if (config->token_file) {
        *token = read_text_file("--token-file", config->token_file);
        return *token && trim_token("--token-file", *token);
    }
    const char *variable = getenv("ORTHOBALL_TOKEN");
    if (!variable) {
        return true;
    }
    *token = strdup(variable);
    return *token ? trim_token("ORTHOBALL_TOKEN", *token) : startup_error("Out of memory.");
}

/* libmicrohttpd would refuse a bad pair too, but without saying why. */
static bool check_key_pair(const server_secrets *secrets) {
    gnutls_datum_t certificate = {(unsigned char *)secrets->certificate,
                                  (unsigned)strlen(secrets->certificate)};
    gnutls_datum_t key = {(unsigned char *)secrets->key, (unsigned)strlen(secrets->key)};
    gnutls_certificate_credentials_t credentials = NULL;
    int status = gnutls_certificate_allocate_credentials(&credentials);
    if (status >= 0) {
        status = gnutls_certificate_set_x509_key_mem(credentials, &certificate, &key,
                                                     GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(credentials);
    }
    return status >= 0 || startup_error("--tls-cert and --tls-key must be a PEM certificate and "
                                        "its unencrypted PEM key: %s",
                                        gnutls_strerror(status));
}

bool secrets_load(const server_config *config, server_secrets *secrets) {
    *secrets = (server_secrets){0};
    if (!load_token(config, &secrets->token)) {
        return false;
    }
    if (!config->tls_cert) {
        return true;
    }
    secrets->certificate = read_text_file("--tls-cert", config->tls_cert);
    secrets->key = read_text_file("--tls-key", config->tls_key);
    return secrets->certificate && secrets->key && check_key_pair(secrets);
}

void secrets_free(server_secrets *secrets) {
    free(secrets->token);
    free(secrets->certificate);
    free(secrets->key);
}
