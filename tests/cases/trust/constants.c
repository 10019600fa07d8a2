/* What a constant holds is known only where the very element is, and no other definition can replace it. */
#include <assert.h>
#include <string.h>

static const unsigned char attempts[2][2] = {{1, 2}, {20, 2}};

void first_column(int row) {
    for (int i = 0; i < attempts[row & 1][0]; i++) //= each attempts[row & 1][0]
        ;
    assert(attempts[row & 1][0] == 1); //= unproved
}

static const char colours[2][10] = {"red", "turquoise"};

void any_row(int row) {
    for (const char *p = colours[row & 1]; *p; p++) //= each strlen(colours[row & 1])
        ;
    assert(strlen(colours[row & 1]) <= 3); //= unproved
}

const int firm = 4;
__attribute__((weak)) const int by_attribute = 4;
const int by_pragma = 4;
#pragma weak by_pragma

void weak_objects(void) {
    for (int i = 0; i < firm; i++) //= each 4
        ;
    for (int i = 0; i < by_attribute; i++) //= each by_attribute
        ;
    for (int i = 0; i < by_pragma; i++) //= each by_pragma
        ;
}

__attribute__((weak)) int channels(void) { return 2; }

void weak_function(void) {
    int count = channels();
    for (int i = 0; i < count; i++) //= each count
        ;
}
