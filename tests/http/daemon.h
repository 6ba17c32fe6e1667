/* Runs the binary that $ORTHOBALL_TEST_BINARY names. A daemon never outlives its test, even one
   that fails. Call these from the test's own thread: a failure ends the test. */
#ifndef TESTS_HTTP_DAEMON_H
#define TESTS_HTTP_DAEMON_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* A NULL-terminated list, for flags, variables and headers. */
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Start from {0}. */
typedef struct test_daemon {
    const char *const *variables; /* "NAME=value"; other ORTHOBALL_ variables are removed */
    void (*before_exec)(void);    /* runs in the new process, to set its limits */

    char folder[256]; /* its working folder, and so the default store's */
    pid_t pid;        /* 0 while it is not running */
    int port;
    char url[128]; /* such as http://127.0.0.1:40000 */
} test_daemon;

/* Starts it on a free port, unless `flags` (which may be NULL) name one, and waits until it
   listens. Starting it again keeps the folder. */
void daemon_start(test_daemon *daemon, const char *const *flags);

/* The two halves of daemon_start, for starting several at once. */
void daemon_spawn(test_daemon *daemon, const char *const *flags);
void daemon_await_ready(test_daemon *daemon);

/* Runs it to its end, and returns its exit status. */
int daemon_run(test_daemon *daemon, const char *const *flags);

/* Sends SIGTERM, then does daemon_await_exit. */
void daemon_stop(test_daemon *daemon);

/* Asserts that it exits with status 0, which a sanitizer's report would spoil. */
void daemon_await_exit(test_daemon *daemon);

/* Sends SIGKILL, and waits. */
void daemon_kill(test_daemon *daemon);

/* Stops it if it is running, and removes its folder. A failed test leaves the folder behind. */
void daemon_finish(test_daemon *daemon);

/* The path of a file in its folder, which is made if need be. Lasts until the test ends. */
const char *daemon_path(test_daemon *daemon, const char *name);

/* Returns the file's path. */
const char *daemon_write_file(test_daemon *daemon, const char *name, const void *bytes,
                              size_t size);

/* What the latest run has written to stdout and to stderr. Last until the test ends. */
const char *daemon_output(test_daemon *daemon);
const char *daemon_log(test_daemon *daemon);

/* Waits for a log line that holds `text`, and returns that line. */
const char *daemon_await_log(test_daemon *daemon, const char *text);

/* Ends in a NUL, and lasts until the test ends. */
const char *read_whole_file(const char *path);

/* For polling: sleeps a moment, and fails the test, naming `what`, after a minute of tries. */
void keep_waiting(int *tries, const char *what);

#endif
