#include "server/health_check.h"

#include "server/address.h"
#include "server/log.h"

#include <gnutls/gnutls.h>
#include <string.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 3 };

static const char REQUEST[] =
    "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n";
static const char ALIVE[] = "HTTP/1.1 200 ";

static bool ask_in_plain(int connection, char *reply, size_t size) {
    return send(connection, REQUEST, strlen(REQUEST), 0) > 0 &&
           recv(connection, reply, size, MSG_WAITALL) > 0;
}

/* The certificate is not verified: it names a public host, and nothing secret is sent. */
static bool ask_over_tls(int connection, char *reply, size_t size) {
    gnutls_certificate_credentials_t credentials = NULL;
    gnutls_session_t session = NULL;
    if (gnutls_certificate_allocate_credentials(&credentials) < 0) {
        return false;
    }
    bool answered = false;
    if (gnutls_init(&session, GNUTLS_CLIENT) >= 0) {
        gnutls_transport_set_int(session, connection);
        answered = gnutls_set_default_priority(session) >= 0 &&
                   gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, credentials) >= 0 &&
                   gnutls_handshake(session) >= 0 &&
                   gnutls_record_send(session, REQUEST, strlen(REQUEST)) > 0 &&
                   gnutls_record_recv(session, reply, size) > 0;
        gnutls_deinit(session);
    }
    gnutls_certificate_free_credentials(credentials);
    return answered;
}

bool health_check(const server_config *config) {
    socket_address address;
    if (!address_resolve(config->host, config->port, &address)) {
        return false;
    }
    int connection = address_connect(&address, PATIENCE_SECONDS);
    if (connection < 0) {
        return false;
    }
    char reply[2048] = "";
    bool answered = config->tls_cert ? ask_over_tls(connection, reply, sizeof reply)
                                     : ask_in_plain(connection, reply, sizeof reply);
    close(connection);
    return (answered && strncmp(reply, ALIVE, strlen(ALIVE)) == 0) ||
           startup_error("Port %d did not answer /healthz with 200. Give --health-check the "
                         "daemon's own --host, --port and TLS settings.",
                         config->port);
}
