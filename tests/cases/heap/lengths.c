/* A program for each row of Figure 5 of the counter domain's paper (Chen et al.), with its invariant as an assertion. */
#include "nodes.h"

static int length(const struct cell *p) {
    int count = 0;
    for (; p; p = p->next)
        count++;
    return count;
}

struct cell *create(int n) {
    assert(n >= 0);
    struct cell *list = cells(n);
    assert(length(list) == n); //= proved
    assert(length(list) > 0); //= unproved
    return list;
}

struct cell *traverse(int n) {
    assert(n >= 0);
    struct cell *list = cells(n);
    int passed = 0;
    for (struct cell *p = list; p; p = p->next, passed++) //= total n
        assert(passed + length(p) == n); //= proved
    return list;
}

struct cell *reverse(int n) {
    assert(n >= 0);
    struct cell *rest = cells(n), *done = NULL;
    while (rest) { //= total n
        struct cell *moved = rest;
        rest = moved->next, moved->next = done, done = moved;
        assert(length(rest) + length(done) == n); //= proved
    }
    return done;
}

void length_equal(int n, struct cell **first, struct cell **second) {
    assert(n >= 0);
    struct cell *p = *first = cells(n), *q = *second = cells(n);
    for (; p; p = p->next)
        q = q->next; //= quiet
    assert(!q); //= proved
}

struct cell *merge(int n, int m) {
    assert(n >= 0 && m >= 0);
    struct cell *a = cells(n), *b = cells(m), *all = NULL;
    while (a || b) { //= total n + m
        struct cell **from = a && (!b || choose()) ? &a : &b, *moved = *from;
        *from = moved->next, moved->next = all, all = moved;
    }
    assert(length(all) == n + m); //= proved
    return all;
}

void copy_and_delete(int n) { //= cost 3·n; quiet
    assert(n >= 0);
    struct cell *original = cells(n), *copy = NULL; //= quiet
    for (struct cell *p = original; p; p = p->next)
        copy = cell(p->value, copy); //= quiet
    while (original) { //= total n
        struct cell *a = original, *b = copy;
        original = a->next, copy = b->next; //= quiet
        free(a), free(b);
    }
    assert(!copy); //= proved
}

void dispatch(int n, struct cell **small, struct cell **large) {
    assert(n >= 0);
    struct cell *rest = cells(n), *a = NULL, *b = NULL;
    while (rest) { //= total n
        struct cell *moved = rest;
        rest = moved->next;
        if (moved->value < 10)
            moved->next = a, a = moved;
        else
            moved->next = b, b = moved;
    }
    assert(length(a) + length(b) == n); //= proved
    assert(length(a) == n); //= unproved
    *small = a, *large = b;
}
