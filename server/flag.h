/* One row of the flag table, and how its value is read and shown. */
#ifndef SERVER_FLAG_H
#define SERVER_FLAG_H

#include "server/config.h"

typedef enum flag_kind {
    FLAG_ACTION,  /* bool; has no variable, since ORTHOBALL_VERSION may well mean something else */
    FLAG_SWITCH,  /* bool */
    FLAG_TEXT,    /* const char * */
    FLAG_ORIGINS, /* name_list */
    FLAG_HOSTS,   /* name_list */
    FLAG_CHOICE,  /* int: the word's place in `placeholder`, such as "all|errors|none" */
    FLAG_INTEGER, /* int */
    FLAG_COUNT,   /* size_t */
    FLAG_BYTES,   /* size_t */
    FLAG_NUMBER,  /* double */
    FLAG_SECONDS  /* double */
} flag_kind;

typedef struct flag {
    const char *name;
    const char *placeholder; /* NULL if it takes no value */
    flag_kind kind;
    size_t offset; /* in server_config */
    double min, max;
    const char *help;
} flag;

/* `source` names the flag or the variable in the message that a failure prints. */
bool flag_set(const flag *option, const char *source, const char *text, server_config *config);

/* Writes the value as it would be typed; the empty string if there is none. */
void flag_show(const flag *option, const server_config *config, char *text, size_t size);

#endif
