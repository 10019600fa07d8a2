/* A limit is changed through its address, by whatever way that travels. Each loop runs 20 times, not once. */
#include <assert.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

static void store_at(uintptr_t where) { *(int *)where = 20; }

void in_an_integer(void) {
    int rounds = 1;
    uintptr_t cookie = (uintptr_t)&rounds;
    store_at(cookie);
    for (int i = 0; i < rounds; i++) //= each rounds
        ;
}

void aligned_down(uintptr_t mask) {
    _Alignas(16) int cells[4] = {1};
    int *first = (int *)((uintptr_t)cells - ((uintptr_t)cells & mask));
    *first = 20;
    for (int i = 0; i < cells[0]; i++) //= each cells[0]
        ;
}

void through_assembly(void) {
    int rounds, *hidden;
    __asm__("" : "=r"(hidden) : "0"(&rounds));
    rounds = 1;
    *hidden = 20;
    for (int i = 0; i < rounds; i++) //= each rounds
        ;
}

static void store_in_row(int *(*rows)[2]) { *rows[1][0] = 20; }

void in_a_grid(void) {
    int rounds = 1, spare = 0;
    int *rows[2][2] = {{&spare, &spare}, {&rounds, &spare}};
    store_in_row(rows);
    for (int i = 0; i < rounds; i++) //= each rounds
        ;
}

static int retries;
static const struct setting { const char *name; int *value; } settings[] = {{"retries", &retries}};
void read_settings(const struct setting *all);

void in_a_table_for_an_unknown_function(void) {
    retries = 1;
    read_settings(settings);
    for (int i = 0; i < retries; i++) //= each retries
        ;
}

void in_a_copy_of_an_entry(void) {
    struct setting own = settings[0];
    retries = 1;
    *own.value = 20;
    for (int i = 0; i < retries; i++) //= each retries
        ;
}

static void fill(int count, ...) {
    va_list rest;
    va_start(rest, count);
    *va_arg(rest, int *) = 20;
    va_end(rest);
}

void among_variadic_arguments(void) {
    retries = 1;
    fill(1, &retries);
    for (int i = 0; i < retries; i++) //= each retries
        ;
}

struct gauge { int level; };
struct panel { struct gauge *gauge; };

static void turn_up(struct panel *panel) { panel->gauge->level += 19; }

void by_a_field_behind_a_plain_pointer(struct panel *panel) {
    int *level = &panel->gauge->level;
    *level = 1;
    turn_up(panel);
    for (int i = 0; i < *level; i++) //= each *level
        ;
    assert(*level == 1); //= unproved
}

struct span { int from, to; };
int locate(const char *text, struct span *found);

static int find(const char *text, struct span *found) {
    found->from = found->to = 1;
    return locate(text, found);
}

void to_an_unknown_function_by_a_wrapper(const char *text) {
    struct span found;
    find(text, &found);
    for (int i = 0; i < found.to; i++) //= each found.to; assumes nothing
        ;
}

static void descend(int *target, int depth) {
    if (target)
        *target = 20;
    else
        descend(&retries, depth);
}

void to_a_recursive_call(void) {
    retries = 1;
    descend(0, 0);
    for (int i = 0; i < retries; i++) //= each retries
        ;
}

struct vector { void *items; size_t width; };

static void *item(struct vector *all, int at) { return (char *)all->items + at * all->width; }
static void put(struct vector *all, int at, const void *value) { memcpy(item(all, at), value, all->width); }

void by_a_generic_vector(struct vector *all) {
    struct gauge *first = item(all, 0), high = {20};
    first->level = 1;
    put(all, 0, &high);
    for (int i = 0; i < first->level; i++) //= each first->level
        ;
}

void untouched(struct panel *panel) {
    int rounds = 1;
    turn_up(panel);
    for (int i = 0; i < rounds; i++) //= each 1; assumes nothing
        ;
}

struct tape { int *cells; };

static void lengthen(struct tape *tape) {
    int **cells = &tape->cells;
    if ((*cells)[0] < 20)
        tape->cells[0]++;
}

static void play(struct tape *tape) {
    for (int i = 0; i < tape->cells[0]; i++) //= each *tape->cells
        ;
}

void pointer_that_only_callees_read(struct tape *tape) { //= cost none
    lengthen(tape);
    play(tape);
}
