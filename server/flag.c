#include "server/flag.h"

#include "server/log.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct unit {
    const char *spellings;
    double factor;
} unit;

/* Largest first, down to a factor of 1 at least; each list ends with an empty row. */
static const unit BYTE_UNITS[] = {{"T|TB|TiB", 0x1p40},
                                  {"G|GB|GiB", 0x1p30},
                                  {"M|MB|MiB", 0x1p20},
                                  {"K|KB|KiB", 0x1p10},
                                  {"|B", 1},
                                  {0}};
static const unit TIME_UNITS[] = {{"h", 3600}, {"m|min", 60}, {"s|", 1}, {"ms", 1e-3}, {0}};
static const unit NO_UNITS[] = {{"", 1}, {0}};

static const unit *units_of(flag_kind kind) {
    return kind == FLAG_BYTES ? BYTE_UNITS : kind == FLAG_SECONDS ? TIME_UNITS : NO_UNITS;
}

/* The word's place in a list such as "a|b|c", in any letter case; -1 if it is not there. */
static int find_word(const char *words, const char *word) {
    for (int place = 0;; place++) {
        size_t length = strcspn(words, "|");
        if (length == strlen(word) && strncasecmp(words, word, length) == 0) {
            return place;
        }
        if (!words[length]) {
            return -1;
        }
        words += length + 1;
    }
}

static void show_word(const char *words, int place, char *text, size_t size) {
    for (; place > 0; place--) {
        words += strcspn(words, "|") + 1;
    }
    snprintf(text, size, "%.*s", (int)strcspn(words, "|"), words);
}

/* NaN if the text is not a number followed by one of the units. */
static double read_quantity(const char *text, const unit *units) {
    char *end = NULL;
    double number = strtod(text, &end);
    for (; end != text && units->spellings; units++) {
        if (find_word(units->spellings, end + strspn(end, " ")) >= 0) {
            return number * units->factor;
        }
    }
    return NAN;
}

static void show_quantity(double value, const unit *units, char *text, size_t size) {
    while (units[1].spellings && value < units->factor) {
        units++;
    }
    snprintf(text, size, "%g%.*s", value / units->factor, (int)strcspn(units->spellings, "|"),
             units->spellings);
}

static bool refuse_quantity(const flag *option, const char *source, const char *text) {
    char min[32];
    char max[32];
    show_quantity(option->min, units_of(option->kind), min, sizeof min);
    show_quantity(option->max, units_of(option->kind), max, sizeof max);
    const char *wanted = option->kind == FLAG_BYTES     ? "a size such as 64M or 2G,"
                         : option->kind == FLAG_SECONDS ? "a time such as 500ms, 30s or 5m,"
                         : option->kind == FLAG_NUMBER  ? "a number"
                                                        : "a whole number";
    return startup_error("%s must be %s from %s to %s, not \"%s\".", source, wanted, min, max,
                         text);
}

static bool set_quantity(const flag *option, const char *source, const char *text, void *field) {
    double value = read_quantity(text, units_of(option->kind));
    bool whole = option->kind == FLAG_INTEGER || option->kind == FLAG_COUNT;
    if (!(value >= option->min && value <= option->max) || (whole && value != floor(value))) {
        return refuse_quantity(option, source, text);
    }
    if (option->kind == FLAG_INTEGER) {
        *(int *)field = (int)value;
    } else if (option->kind == FLAG_COUNT || option->kind == FLAG_BYTES) {
        *(size_t *)field = (size_t)value;
    } else {
        *(double *)field = value;
    }
    return true;
}

/* Also rewrites it as a browser would send it: no final slash, and no default port. */
static bool check_origin(const char *source, char *origin) {
    if (strcmp(origin, "*") == 0 || strcmp(origin, "null") == 0) {
        return true;
    }
    char *authority = strstr(origin, "://");
    authority = authority ? authority + strlen("://") : NULL;
    size_t length = authority ? strcspn(authority, "/*?#@") : 0;
    if (length == 0 || (authority[length] && strcmp(authority + length, "/") != 0)) {
        return startup_error("%s must be * or an origin such as https://example.com:3000, with "
                             "no path and no wildcard, not \"%s\".",
                             source, origin);
    }
    authority[length] = '\0';
    char *port = strrchr(authority, ':');
    if (port && strcmp(port, strncasecmp(origin, "https:", 6) == 0 ? ":443" : ":80") == 0) {
        *port = '\0';
    }
    return true;
}

static bool check_host(const char *source, const char *host) {
    bool bracketed = host[0] == '[' && host[strlen(host) - 1] == ']';
    if (!bracketed && strpbrk(host, ":/*")) {
        return startup_error("%s must be a host name such as fits.example.com, with no scheme, "
                             "port or wildcard, not \"%s\".",
                             source, host);
    }
    return true;
}

static bool add_names(const flag *option, const char *source, const char *text, name_list *list) {
    while (*(text += strspn(text, ", "))) {
        size_t length = strcspn(text, ", ");
        if (list->count == NAME_LIST_MAX || length >= NAME_BYTES) {
            return startup_error("%s takes at most %d names, each under %d bytes.", source,
                                 NAME_LIST_MAX, NAME_BYTES);
        }
        char *name = list->names[list->count++];
        snprintf(name, NAME_BYTES, "%.*s", (int)length, text);
        if (option->kind == FLAG_ORIGINS ? !check_origin(source, name)
                                         : !check_host(source, name)) {
            return false;
        }
        text += length;
    }
    return true;
}

bool flag_set(const flag *option, const char *source, const char *text, server_config *config) {
    void *field = (char *)config + option->offset;
    switch (option->kind) {
    case FLAG_ACTION:
    case FLAG_SWITCH:
        *(bool *)field = find_word("true|1|yes|on", text) >= 0;
        return *(bool *)field || find_word("false|0|no|off", text) >= 0 ||
               startup_error("%s must be true or false, not \"%s\".", source, text);
    case FLAG_TEXT:
        *(const char **)field = text;
        return true;
    case FLAG_ORIGINS:
    case FLAG_HOSTS:
        return add_names(option, source, text, field);
    case FLAG_CHOICE:
        *(int *)field = find_word(option->placeholder, text);
        return *(int *)field >= 0 || startup_error("%s must be one of %s, not \"%s\".", source,
                                                   option->placeholder, text);
    default:
        return set_quantity(option, source, text, field);
    }
}

void flag_show(const flag *option, const server_config *config, char *text, size_t size) {
    const void *field = (const char *)config + option->offset;
    text[0] = '\0';
    switch (option->kind) {
    case FLAG_TEXT:
        if (*(const char *const *)field) {
            snprintf(text, size, "%s", *(const char *const *)field);
        }
        break;
    case FLAG_CHOICE:
        show_word(option->placeholder, *(const int *)field, text, size);
        break;
    case FLAG_INTEGER:
        snprintf(text, size, "%d", *(const int *)field);
        break;
    case FLAG_COUNT:
    case FLAG_BYTES:
        show_quantity((double)*(const size_t *)field, units_of(option->kind), text, size);
        break;
    case FLAG_NUMBER:
    case FLAG_SECONDS:
        show_quantity(*(const double *)field, units_of(option->kind), text, size);
        break;
    default:
        break;
    }
}
