/* Cursors in a string that a callee moves. */
#include <stdbool.h>
#include <string.h>

static void skip_blanks(const char **at) {
    while (**at == ' ' || **at == '\t')
        ++*at;
}

static bool accept(const char **at, char letter) {
    if (**at != letter)
        return false;
    ++*at;
    return true;
}

static bool read_word(const char **at, size_t *length) {
    const char *end = *at;
    while (*end && *end != ',')
        end++;
    if (end == *at)
        return false;
    *length = end - *at, *at = end;
    return true;
}

void commas(const char *s) {
    while (accept(&s, ',')) //= total strlen(s); assumes terminated
        skip_blanks(&s);
}

void accepts_the_end(const char *s) {
    while (accept(&s, 0)) //= each none
        ;
}

void words(const char *s) {
    size_t length;
    while (*s) { //= total strlen(s)
        skip_blanks(&s);
        if (!read_word(&s, &length))
            break;
        accept(&s, ',');
    }
}

void may_stand_still(const char *s) {
    while (*s) //= each none
        skip_blanks(&s);
}

static void skip_letter_and_marks(const char **at) {
    const char *p = *at + 1;
    while (*p == '\'')
        p++;
    *at = p;
}

static void skip_any(const char **at) {
    if (**at == ' ')
        ++*at;
    else
        skip_letter_and_marks(at);
}

void letters(const char *s, const char *t) {
    while (*s) //= total strlen(s)
        skip_letter_and_marks(&s);
    while (*t) //= total strlen(t)
        skip_any(&t);
}

void steps_over_the_end(const char *s) {
    while (*s) { //= each none
        skip_letter_and_marks(&s);
        skip_letter_and_marks(&s);
    }
}

static bool is_over(const char *text, int at) { return text[at] == 0; }

void test_in_a_helper(const char *text) {
    for (int i = 0; !is_over(text, i); i++) //= total strlen(text)
        ;
}

static bool accept_word(const char **at, const char *word) {
    size_t length = strlen(word);
    if (strncmp(*at, word, length))
        return false;
    *at += length;
    return true;
}

void keywords(const char *s) {
    while (accept_word(&s, "on") || accept_word(&s, "off")) //= bounded
        ;
}

void empty_keyword(const char *s, const char *word) {
    while (accept_word(&s, word)) //= each none
        ;
}

static void skip_rest(const char **at) { *at = strchr(*at, 0); }

void comments(const char *s) {
    while (*s) //= total strlen(s)
        if (*s == '#')
            skip_rest(&s);
        else
            s++;
}

struct slots { int at, count; const int *used; };

static int next_used(struct slots *slots) {
    while (slots->at < slots->count)
        if (slots->used[slots->at++])
            return 1;
    return 0;
}

/* Each call goes on where the last one stopped. */
void all_used(struct slots *slots) { //= O(n)
    while (next_used(slots))
        ;
}

void first_used_again(struct slots *slots, int n) { //= O(n^2)
    for (int i = 0; i < n; i++)
        slots->at = 0, next_used(slots);
}
