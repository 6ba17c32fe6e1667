#include "tests/http/program.h"

#include "tests/support/suite.h"

#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

const char *program_output(test_daemon *daemon, const char *const *arguments, const char *input) {
    const char *input_path = daemon_write_file(daemon, "program.in", input, strlen(input));
    const char *output_path = daemon_write_file(daemon, "program.out", "", 0);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, input_path, O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output_path, O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    posix_spawn_file_actions_addchdir_np(&actions, daemon->folder);
    pid_t pid = 0;
    int error = posix_spawnp(&pid, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    ck_assert_msg(error == 0, "cannot run %s: %s", arguments[0], strerror(error));
    int status = 0;
    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    const char *output = read_whole_file(output_path);
    ck_assert_msg(status == 0, "%s failed: %.1500s", arguments[0], output);
    return output;
}
