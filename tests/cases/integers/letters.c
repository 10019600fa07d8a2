/* Scans whose test of the terminator is out of sight: behind a wrap, in a literal, or one step late. */

unsigned digits(const char *s) {
    unsigned value = 0, digit;
    while ((digit = (unsigned)*s - '0') < 10) { //= bounded; each strlen(s)
        value = 10 * value + digit;
        s++;
    }
    return value;
}

/* The terminator is no digit, so this goes past it. */
void other_than_digits(const char *s) {
    unsigned digit;
    while ((digit = (unsigned)*s - '0') >= 10) //= each none; total none
        s++;
}

void plain_letters(const unsigned char *s) {
    while ((unsigned char)(*s - 1) < 127) //= bounded; each strlen(s)
        s++;
}

/* The range wraps around, and takes in the terminator. */
void range_through_zero(const unsigned char *s) {
    while ((unsigned char)(*s + 5) < 127) //= each none; total none
        s++;
}

#define SEPARATORS ";"

void separators(const char *s) {
    while (*s == *SEPARATORS) //= bounded; each strlen(s)
        s++;
}

void empty_literal(const char *s) {
    while (*s == *"") //= each none; total none
        s++;
}

int read_ahead(const char *s) {
    int count = 0;
    for (int c = *s++; c; c = *s++) //= bounded; each strlen(s) + 1
        count += c == ' ';
    return count;
}

int read_every_other(const char *s) {
    int count = 0;
    for (int c = *s++; c; c = *s, s += 2) //= each none; total none
        count += c == ' ';
    return count;
}

int read_ahead_to_a_mark(const char *s) {
    int count = 0;
    for (int c = *s++; c != ';'; c = *s++) //= each none; total none
        count += c == ' ';
    return count;
}
