/* Nodes, and builders of structures of a given size. */
#include <assert.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
#define choose __VERIFIER_nondet_int

struct cell { struct cell *next; int value; };
struct duplex { struct duplex *next, *prev; };
struct tree { struct tree *left, *right; int key; };

static struct cell *cell(int value, struct cell *next) {
    struct cell *made = malloc(sizeof *made);
    if (!made)
        abort();
    made->next = next;
    made->value = value;
    return made;
}

static struct cell *cells(int count) {
    struct cell *first = NULL;
    for (; count > 0; count--)
        first = cell(0, first);
    return first;
}
