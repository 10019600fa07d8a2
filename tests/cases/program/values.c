/* The numbers that a `static` is given, and that the callers of a `static` function pass. */
#include <stdlib.h>

static int stride = 4, tuned = 4, lent = 4, zero_at_first;

void tune(int wide, int by) { stride = wide ? 8 : 2, tuned = by, zero_at_first = 3; }
int *lend(void) { return &lent; }

void steps(int n) {
    for (int i = 0; i < n; i += stride) //= bounded
        ;
    for (int i = 0; i < n; i += tuned) //= conditional
        ;
    for (int i = 0; i < n; i += lent) //= conditional
        ;
    for (int i = 0; i < n; i += zero_at_first) //= conditional
        ;
}

static void march(int n, int step) {
    for (int i = 0; i < n; i += step) //= bounded
        ;
}

static void handed_on(int n, int step) {
    for (int i = 0; i < n; i += step) //= conditional
        ;
}

void exported(int n, int step) {
    for (int i = 0; i < n; i += step) //= conditional
        ;
}

static void relay(int n, int step) { march(n, step); }
void (*const routes[])(int, int) = {handed_on};

void callers(int n) { march(n, 2), relay(n, 5), handed_on(n, 1), exported(n, 1); }

int main(void) {
    tune(lrand48() % 2, 1 + lrand48() % 3);
    steps(lrand48() % 9), callers(lrand48() % 9);
    return 0;
}
