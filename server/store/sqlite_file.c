#include "server/store/sqlite_file.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The first byte after those that SQLite itself locks. */
enum { DAEMON_LOCK_BYTE = 0x40000000 + 512 };

/* The start of any SQLite database; numbers are big-endian. */
typedef struct file_header {
    char signature[16];
    uint8_t before_version[44];
    uint32_t user_version, incremental_vacuum, application_id;
} file_header;

static bool fail_on_errno(const char *action, const char *path, store_fault *fault) {
    store_fail(fault, STORE_UNAVAILABLE,
               "Cannot %s the database %s: %s. Give --store sqlite:PATH a file on a local disk, "
               "in a folder that exists and that this user may write to.",
               action, path, strerror(errno));
    return false;
}

static bool lock_out_daemons(const sqlite_file *file, store_fault *fault) {
    struct flock lock = {.l_type = F_WRLCK, .l_start = DAEMON_LOCK_BYTE, .l_len = 1};
    if (fcntl(file->descriptor, F_OFD_SETLK, &lock) == 0) {
        return true;
    }
    if (errno != EAGAIN && errno != EACCES) {
        return fail_on_errno("lock", file->path, fault);
    }
    store_fail(fault, STORE_UNAVAILABLE,
               "Another orthoball is using %s. Stop it, or give --store another file. "
               "Daemons can share models through --store postgresql://...",
               file->path);
    return false;
}

static bool check_header(const sqlite_file *file, store_fault *fault) {
    file_header header;
    struct stat facts;
    bool regular = fstat(file->descriptor, &facts) == 0 && S_ISREG(facts.st_mode);
    if (regular && facts.st_size == 0) {
        return true;
    }
    if (!regular || pread(file->descriptor, &header, sizeof header, 0) != sizeof header ||
        memcmp(header.signature, "SQLite format 3", sizeof header.signature) != 0 ||
        be32toh(header.application_id) != SQLITE_FILE_APPLICATION_ID) {
        store_fail(fault, STORE_UNAVAILABLE,
                   "%s is not an orthoball database, and was left as it is. "
                   "Give --store another path.",
                   file->path);
        return false;
    }
    return sqlite_file_check_version(file, be32toh(header.user_version), fault);
}

bool sqlite_file_claim(sqlite_file *file, const char *path, store_fault *fault) {
    file->descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    if (file->descriptor < 0 || !realpath(path, file->path)) {
        return fail_on_errno("open", path, fault);
    }
    return check_header(file, fault) && lock_out_daemons(file, fault);
}

void sqlite_file_release(sqlite_file *file) {
    if (file->descriptor >= 0) {
        close(file->descriptor);
    }
}

bool sqlite_file_check_version(const sqlite_file *file, int64_t version, store_fault *fault) {
    if (version > SQLITE_FILE_VERSION) {
        store_fail(fault, STORE_UNAVAILABLE,
                   "%s has schema version %lld, newer than the %d that this orthoball reads, and "
                   "was left as it is. Upgrade orthoball, or give --store another path.",
                   file->path, (long long)version, SQLITE_FILE_VERSION);
    }
    return version <= SQLITE_FILE_VERSION;
}

store_status sqlite_file_check_in_place(const sqlite_file *file, store_fault *fault) {
    struct stat opened, named;
    if (fstat(file->descriptor, &opened) == 0 && stat(file->path, &named) == 0 &&
        opened.st_dev == named.st_dev && opened.st_ino == named.st_ino) {
        return STORE_OK;
    }
    return store_fail(fault, STORE_UNAVAILABLE,
                      "The database %s was moved, deleted or replaced while in use. Put it back, "
                      "or restart with the right --store.",
                      file->path);
}

bool sqlite_file_reserve(const sqlite_file *file, int64_t size) {
    struct stat facts;
    return fstat(file->descriptor, &facts) != 0 || facts.st_size >= size ||
           fallocate(file->descriptor, 0, facts.st_size, size - facts.st_size) == 0 ||
           !means_no_room(errno);
}

bool means_no_room(int error) {
    return error == ENOSPC || error == EDQUOT || error == EFBIG;
}
