/* Scans that end at a terminator. */
#include <ctype.h>
#include <string.h>

static const unsigned char is_letter[256] = {['a'] = 1, ['b'] = 1};
static const unsigned char is_other[256] = {1, ['a'] = 1};

void copy(char *to, const char *from) {
    while ((*to++ = *from++)) //= each strlen(from)
        ;
}

void by_a_predicate(const char *s) {
    while (isspace((unsigned char)*s)) //= each strlen(s); assumes terminated
        s++;
}

void by_a_table(const char *s) {
    while (is_letter[(unsigned char)*s]) //= each strlen(s)
        s++;
}

void table_accepts_the_terminator(const char *s) {
    while (is_other[(unsigned char)*s]) //= each none
        s++;
}

void may_skip_the_terminator(const char *s) {
    while (*s) //= each none
        s += 2;
}

void stuck_at_a_space(const char *s) {
    while (*s) //= warn nonterminating-loop
        if (*s != ' ')
            s++;
}

void read_ahead_of_the_test(const char *s) {
    for (char c = *s; c; c = *++s) //= each strlen(s)
        ;
}

void search_goes_on_from_its_find(const char *s) { //= O(n)
    while ((s = strchr(s, ',')))
        s++;
}

static const char *const colours[] = {"red", "yellow", "blue"};

size_t strings_of_a_table(void) { //= cost 21
    size_t sum = 0;
    for (int i = 0; i < 3; i++)
        sum += strlen(colours[i]);
    return sum;
}

void skips_continuation_bytes(const char *text) {
    while ((*text & 0xc0) == 0x80) //= each strlen(text)
        text++;
}

void up_to_a_suffix(const char *text, const char *suffix) {
    while (*text && strcmp(text, suffix)) //= each strlen(text)
        text++;
}

void trims(const char *text) {
    while (isspace(*text)) //= each strlen(text)
        text++;
    for (const char *end = text + strlen(text); end > text && isspace(end[-1]); end--)
        ;
}

void one_cursor_for_two_strings(const char *first, const char *second) { //= cost strlen(first) + strlen(second)
    const char *at;
    for (at = first; *at; at++)
        ;
    for (at = second; *at; at++)
        ;
}

void scans_a_copy(const char *text) {
    for (char *at = strdup(text); *at; at++) //= total strlen(text)
        *at = (char)toupper(*at);
}
