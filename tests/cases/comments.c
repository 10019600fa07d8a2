/* Comments that steer diagnostics, and the notes of the front end. */
#include "no_such_header.h" //= note missing-header; quiet

int next(int);

// loopbound: bugdet O(n) //= warn malformed-comment
void misspelt(void) {}

// loopbound: budget O(n)
void over_budget(int x) { //= warn cost-budget
    while (x)
        x = next(x);
}

// loopbound: ignore[cost-budget]
// loopbound: budget O(n)
void excused(int x) { //= quiet
    while (x)
        x = next(x);
}
