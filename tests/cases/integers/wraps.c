/* Unsigned counters that must not wrap around: by the ends of their types, or under a precondition. */
#include <stddef.h>

int more(void);

void whole_words(unsigned size) {
    for (unsigned at = 0; at + 8 <= size; at += 8) //= conditional; each ⌊size/8⌋
        more();
}

void blocks_after_a_head(unsigned size) {
    for (unsigned at = 5; at + 31 < size; at += 32) //= conditional; each ⌊(size - 5)/32⌋
        more();
}

void sum_of_two(unsigned bits, unsigned dropped, unsigned most) {
    while (bits + dropped < most && more()) //= conditional; each most - bits - dropped
        bits++;
}

void offsets(size_t size, size_t part) {
    if (part == 0 || part > size)
        return;
    for (size_t at = 0; at <= size - part; at++) //= bounded; each size - part + 1
        more();
}

/* With `part` at 0 the limit may be the greatest value. */
void offsets_of_any_part(size_t size, size_t part) {
    if (part > size)
        return;
    for (size_t at = 0; at <= size - part; at++) //= conditional; each size - part + 1
        more();
}

void meets_after_the_step(size_t at, size_t end) {
    do { //= conditional; each end - at
        if (++at == end)
            break;
    } while (more());
}

void jumps_over_the_end(size_t at, size_t end) {
    do { //= each none; total none
        at += 2;
    } while (at != end && more());
}

void step_taken_back(size_t size, int wide) {
    size_t width = wide ? 32 : 8;
    for (size_t at = 0; at < size; at += width) //= conditional; each size
        for (size_t column = 0; column < width; column++)
            if (more()) {
                at += column + 1 - width;
                break;
            }
}

void whole_step_taken_back(size_t size, int wide) {
    size_t width = wide ? 32 : 8;
    for (size_t at = 0; at < size; at += width) //= each none; total none
        for (size_t column = 0; column < width; column++)
            if (more()) {
                at += column - width;
                break;
            }
}

size_t wide_index(const char *s) {
    size_t i = 0;
    while (s[i]) //= bounded; each strlen(s)
        i++;
    return i;
}

/* A string may be longer than this index can count. */
unsigned narrow_index(const char *s) {
    unsigned i = 0;
    while (s[i]) //= conditional; each strlen(s)
        i++;
    return i;
}

void squeeze(char *s) {
    size_t kept = 0;
    for (size_t i = 0; s[i]; i++) //= bounded; each strlen(s)
        if (s[i] != ' ')
            s[kept++] = s[i];
    s[kept] = 0;
}

size_t suffixes(const char *s) { //= O(n^2)
    size_t count = 0;
    for (size_t i = 0; s[i]; i++) //= bounded; each strlen(s)
        for (size_t j = i; s[j]; j++)
            count++;
    return count;
}

/* The copy overtakes the scan, and overwrites the terminator. */
void spread(char *s) {
    size_t kept = 0;
    for (size_t i = 0; s[i]; i++, kept += 2) //= each none; total none
        s[kept] = s[i];
}

void unless_at_the_end(size_t at, size_t end) {
    if (at == end)
        return;
    do { //= conditional; total end - at
        if (++at == end)
            break;
    } while (more());
}

static int after(unsigned state) { return state == 5 ? 4 : state + 1; }

/* It goes from 4 to 5 and back, so it is stuck only for a limit above 5. */
void two_states(int limit) {
    if (limit > 5)
        return;
    for (signed char i = 0; i < limit; i = after(i)) //= quiet
        ;
}

/* From 0 it wraps around, and still comes down to 1. */
void down_to_one(unsigned i) {
    while (1) //= quiet
        if (--i == 1)
            break;
}
