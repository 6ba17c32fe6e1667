/* The SQLite database as a plain file: whose it is, who is using it, and its room on the disk. */
#ifndef SERVER_STORE_SQLITE_FILE_H
#define SERVER_STORE_SQLITE_FILE_H

#include "server/store/backend.h"

#include <limits.h>

#define SQLITE_FILE_APPLICATION_ID 1330795074 /* "ORTB" */
#define SQLITE_FILE_VERSION 1

typedef struct sqlite_file {
    int descriptor;
    char path[PATH_MAX]; /* absolute */
} sqlite_file;

/* Creates the file if need be, and locks out other daemons, though not the sqlite3 shell.
   A file that is neither empty nor ours is refused before SQLite can change it. */
bool sqlite_file_claim(sqlite_file *file, const char *path, store_fault *fault);

/* Call only after closing every connection: closing a descriptor drops the process's locks. */
void sqlite_file_release(sqlite_file *file);

/* Refuses a schema that a later orthoball wrote. */
bool sqlite_file_check_version(const sqlite_file *file, int64_t version, store_fault *fault);

/* Fails if the file was deleted or replaced, after which writes to it would be lost. */
store_status sqlite_file_check_in_place(const sqlite_file *file, store_fault *fault);

/* Grows the file to at least `size` bytes. False only if there is no room for that. */
bool sqlite_file_reserve(const sqlite_file *file, int64_t size);

/* Whether an errno value means a full disk, a used-up quota or a limit on file size. */
bool means_no_room(int error);

#endif
