/* Splits a formula into tokens, and keeps the first fault found in it. */
#ifndef CORE_FORMULA_LEXER_H
#define CORE_FORMULA_LEXER_H

#include "core/orthoball.h"

enum { OBI_MAX_WORD = 32 };

typedef enum obi_token_kind {
    OBI_TOKEN_END, /* also every token after a fault */
    OBI_TOKEN_NUMBER,
    OBI_TOKEN_NAME,
    OBI_TOKEN_SYMBOL
} obi_token_kind;

typedef struct obi_token {
    obi_token_kind kind;
    const char *start, *end;
    char word[OBI_MAX_WORD + 1]; /* in ASCII and lower case, one spelling per symbol, cut short */
    double number;
} obi_token;

typedef struct obi_lexer {
    const char *text;
    obi_token previous, token;
    ob_status status;
    ob_error *error;
} obi_lexer;

/* Reads the first token. */
obi_lexer obi_lexer_start(const char *text, ob_error *error);
void obi_lexer_advance(obi_lexer *lexer);

/* Records a fault at a place in the text, unless there is one already. */
void obi_lexer_fail(obi_lexer *lexer, const char *place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
