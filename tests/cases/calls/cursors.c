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
