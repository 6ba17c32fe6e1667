#include "tests/http/daemon.h"

#include "tests/support/suite.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_FLAGS = 64, PAUSE_MICROSECONDS = 5000, MAX_TRIES = 12000, LOG_TAIL_BYTES = 3000 };

void keep_waiting(int *tries, const char *what) {
    if (++*tries > MAX_TRIES) {
        ck_abort_msg("gave up waiting for %s", what);
    }
    usleep(PAUSE_MICROSECONDS);
}

const char *daemon_path(test_daemon *daemon, const char *name) {
    if (!daemon->folder[0]) {
        const char *parent = getenv("TMPDIR");
        snprintf(daemon->folder, sizeof daemon->folder, "%s/orthoball-test-XXXXXX",
                 parent ? parent : "/tmp");
        ck_assert_ptr_nonnull(mkdtemp(daemon->folder));
    }
    size_t size = strlen(daemon->folder) + strlen(name) + 2;
    char *path = test_alloc(size, 1);
    snprintf(path, size, "%s/%s", daemon->folder, name);
    return path;
}

const char *daemon_write_file(test_daemon *daemon, const char *name, const void *bytes,
                              size_t size) {
    const char *path = daemon_path(daemon, name);
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    ck_assert_uint_eq(fwrite(bytes, 1, size, file), size);
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

const char *read_whole_file(const char *path) {
    int file = open(path, O_RDONLY);
    struct stat status = {0};
    ck_assert_msg(file >= 0 && fstat(file, &status) == 0, "cannot read %s", path);
    char *text = test_alloc((size_t)status.st_size + 1, 1);
    ck_assert_int_eq(read(file, text, (size_t)status.st_size), status.st_size);
    close(file);
    return text;
}

const char *daemon_output(test_daemon *daemon) {
    return read_whole_file(daemon_path(daemon, "stdout"));
}

const char *daemon_log(test_daemon *daemon) {
    return read_whole_file(daemon_path(daemon, "stderr"));
}

const char *daemon_await_log(test_daemon *daemon, const char *text) {
    for (int tries = 0;; keep_waiting(&tries, text)) {
        const char *log = daemon_log(daemon);
        const char *start = strstr(log, text);
        const char *end = start ? strchr(start, '\n') : NULL;
        if (end) {
            while (start > log && start[-1] != '\n') {
                start--;
            }
            size_t length = (size_t)(end - start);
            return memcpy(test_alloc(length + 1, 1), start, length);
        }
    }
}

/* Check cuts long messages short, so the whole log stays in the folder. */
static void fail_with_log(test_daemon *daemon, const char *what, int status) {
    const char *log = daemon_log(daemon);
    size_t length = strlen(log);
    ck_abort_msg("the daemon %s (wait status %#x); %s/stderr ends:\n%s", what, (unsigned)status,
                 daemon->folder, log + (length > LOG_TAIL_BYTES ? length - LOG_TAIL_BYTES : 0));
}

static void set_variables(const char *const *variables) {
    for (size_t i = 0; environ[i];) {
        char name[256];
        if (strncmp(environ[i], "ORTHOBALL_", strlen("ORTHOBALL_")) == 0 &&
            sscanf(environ[i], "%255[^=]", name) == 1) {
            unsetenv(name);
        } else {
            i++;
        }
    }
    setenv("ORTHOBALL_PORT", "0", 1);
    for (; variables && *variables; variables++) {
        putenv((char *)*variables);
    }
}

static void become_daemon(const test_daemon *daemon, const char **arguments, pid_t test) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == test && chdir(daemon->folder) == 0) {
        dup2(open("stdout", O_WRONLY | O_APPEND | O_CLOEXEC), STDOUT_FILENO);
        dup2(open("stderr", O_WRONLY | O_APPEND | O_CLOEXEC), STDERR_FILENO);
        closefrom(STDERR_FILENO + 1);
        set_variables(daemon->variables);
        if (daemon->before_exec) {
            daemon->before_exec();
        }
        execv(arguments[0], (char *const *)arguments);
    }
    _exit(127);
}

void daemon_spawn(test_daemon *daemon, const char *const *flags) {
    const char *name = getenv("ORTHOBALL_TEST_BINARY");
    char *binary = realpath(name ? name : "build/orthoball", NULL);
    ck_assert_msg(binary, "ORTHOBALL_TEST_BINARY must name the daemon");
    const char *arguments[MAX_FLAGS + 2] = {binary};
    for (size_t i = 0; flags && flags[i]; i++) {
        ck_assert_uint_lt(i, MAX_FLAGS);
        arguments[i + 1] = flags[i];
    }
    daemon_write_file(daemon, "stdout", "", 0);
    daemon_write_file(daemon, "stderr", "", 0);
    pid_t test = getpid();
    daemon->pid = fork();
    if (daemon->pid == 0) {
        become_daemon(daemon, arguments, test);
    }
    free(binary);
    ck_assert_int_gt(daemon->pid, 0);
}

void daemon_await_ready(test_daemon *daemon) {
    for (int tries = 0; !strchr(daemon_output(daemon), '\n');) {
        int status = 0;
        if (waitpid(daemon->pid, &status, WNOHANG) != 0) {
            fail_with_log(daemon, "did not start", status);
        }
        keep_waiting(&tries, "the daemon to listen");
    }
    ck_assert_int_eq(sscanf(daemon_output(daemon), "listening on %127s", daemon->url), 1);
    daemon->port = (int)strtol(strrchr(daemon->url, ':') + 1, NULL, 10);
}

void daemon_start(test_daemon *daemon, const char *const *flags) {
    daemon_spawn(daemon, flags);
    daemon_await_ready(daemon);
}

static int reap(test_daemon *daemon) {
    ck_assert_int_gt(daemon->pid, 0);
    int status = 0;
    for (int tries = 0; waitpid(daemon->pid, &status, WNOHANG) == 0;) {
        keep_waiting(&tries, "the daemon to exit");
    }
    daemon->pid = 0;
    return status;
}

int daemon_run(test_daemon *daemon, const char *const *flags) {
    daemon_spawn(daemon, flags);
    int status = reap(daemon);
    if (!WIFEXITED(status) || strstr(daemon_log(daemon), "Sanitizer")) {
        fail_with_log(daemon, "crashed", status);
    }
    return WEXITSTATUS(status);
}

void daemon_await_exit(test_daemon *daemon) {
    int status = reap(daemon);
    if (status != 0) {
        fail_with_log(daemon, "did not exit cleanly", status);
    }
}

static void send_signal(const test_daemon *daemon, int number) {
    ck_assert_int_gt(daemon->pid, 0);
    kill(daemon->pid, number);
}

void daemon_stop(test_daemon *daemon) {
    send_signal(daemon, SIGTERM);
    daemon_await_exit(daemon);
}

void daemon_kill(test_daemon *daemon) {
    send_signal(daemon, SIGKILL);
    int status = reap(daemon);
    if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL) {
        fail_with_log(daemon, "had already ended", status);
    }
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void daemon_finish(test_daemon *daemon) {
    if (daemon->pid) {
        daemon_stop(daemon);
    }
    if (daemon->folder[0]) {
        ck_assert_int_eq(nftw(daemon->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
        daemon->folder[0] = '\0';
    }
}
