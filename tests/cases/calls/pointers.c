/* Functions and objects that are reached through pointers whose targets are in sight. */
#include <stdio.h>
#include <stdlib.h>

static int limit;
static int *const alias = &limit;
static int *other_alias = &limit;

static void spin(void) {
    for (int i = 0; i < 9; i++)
        ;
}
static void nothing(void) {}
static void call(void (*action)(void)) { action(); }
static void (*next)(void) = spin;
static int counting_order(const void *a, const void *b) { return limit++, a != b; }

void through_an_initialised_pointer(void) {
    for (int i = 0; i < limit; i++) //= each none
        ++*alias;
    for (int i = 0; i < limit; i++) //= each none
        ++*other_alias;
}

void dear_callback(void) { //= cost none
    call(spin);
}

void free_callback(void) { //= cost 0
    call(nothing);
}

void initial_target(void) { //= cost 9; assumes callee
    next();
}

void callback_moves_the_limit(int *values) {
    for (int i = 0; i < limit; i++) //= each none
        qsort(values, 2, sizeof *values, counting_order);
}

void format_stores(int n) {
    for (int i = 0; i < n; i++) //= each none
        printf("%d%n", i, &i);
}

void measure(int *length);
char *buffer(void);

void address_only_lent(void) {
    int length;
    measure(&length);
    char *bytes = buffer();
    for (int i = 0; i < length; i++) //= each length; assumes no-alias
        bytes[i] = 0;
}

static int *kept;
static void keep(int *address) { kept = address; }

void address_kept(int length) {
    keep(&length);
    for (int i = 0; i < length; i++) //= each none
        ++*kept;
}
