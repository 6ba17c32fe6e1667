#ifndef TESTS_HTTP_PROGRAM_H
#define TESTS_HTTP_PROGRAM_H

#include "tests/http/daemon.h"

/* Runs a program from PATH in the daemon's folder, with `input` on stdin, and asserts that it
   succeeds. Returns its stdout and stderr, which last until the test ends. */
const char *program_output(test_daemon *daemon, const char *const *arguments, const char *input);

#endif
