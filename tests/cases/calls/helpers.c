/* Loops whose tests and steps stand in small helpers. */
#include <stddef.h>

struct lexer { const char *at; size_t position, length; };

static char current(const struct lexer *lexer) { return *lexer->at; }
static void advance(struct lexer *lexer) { lexer->at++; }
static int has_more(const struct lexer *lexer) { return lexer->position < lexer->length; }
static void count(struct lexer *lexer) { lexer->position++; }
static int is_blank(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }
static int is_separator(char c) { return c == ' ' || c == '\t' || c == '\n' || c == 0; }

void by_accessors(struct lexer *lexer) {
    while (current(lexer)) //= each strlen(lexer->at)
        advance(lexer);
}

void by_an_unsigned_position(struct lexer *lexer) {
    while (has_more(lexer)) //= each lexer->length - lexer->position
        count(lexer);
}

void by_a_predicate(const char *s) {
    while (is_blank(*s)) //= each strlen(s)
        s++;
}

void predicate_accepts_the_terminator(const char *s) {
    while (is_separator(*s)) //= each none
        s++;
}
