/* A call through a pointer runs the functions that the program puts there. */
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

struct sheet { const struct format *format; int rows; };
struct format { int (*measure)(const struct sheet *); void (*touch)(struct sheet *); };

static int by_rows(const struct sheet *sheet) {
    int size = 0;
    for (int i = 0; i < sheet->rows; i++)
        size += i;
    return size;
}
static int flat(const struct sheet *sheet) { return sheet != NULL; }
static void grow(struct sheet *sheet) { sheet->rows += sheet->rows < 20; }
static void leave(struct sheet *sheet) { (void)sheet; }

static struct format plain = {flat, leave}, rich = {.touch = grow, .measure = by_rows};

int dearest_target(const struct sheet *sheet) { //= cost sheet->rows; assumes nothing
    return sheet->format->measure(sheet);
}

void another_field_writes(struct sheet *sheet) {
    for (int i = 0; i < sheet->rows; i++) //= each sheet->rows; assumes nothing
        sheet->format->measure(sheet);
    for (int i = 0; i < sheet->rows; i++) //= each none
        sheet->format->touch(sheet);
}

static int quota;
static void raise_quota(void) { quota += quota < 20; }
static void raise_by(int step) { quota += quota < 20 ? step : 0; }
static void raise_twice(int first, int second) { quota += quota < 20 ? first + second : 0; }
static void raise_thrice(int a, int b, int c) { quota += quota < 20 ? a + b + c : 0; }

static struct { void *opaque; uintptr_t bits; void (*variadic)(int, int); void (*slots[2])(int, int, int); } kept;

static void set_option(int option, ...) {
    va_list rest;
    va_start(rest, option);
    kept.variadic = va_arg(rest, void (*)(int, int));
    va_end(rest);
}
static void put_at(void (**at)(int, int, int)) { *at = raise_thrice; }

void through_data(void) {
    for (int i = 0; i < quota; i++) //= each none
        ((void (*)(void))kept.opaque)();
}

void through_an_integer(void) {
    for (int i = 0; i < quota; i++) //= each none
        ((void (*)(int))kept.bits)(1);
}

void through_variadic_arguments(void) {
    for (int i = 0; i < quota; i++) //= each none
        kept.variadic(0, 1);
}

void through_an_address(void) {
    for (int i = 0; i < quota; i++) //= each none
        kept.slots[1](0, 0, 1);
}

/* The pointer leads back into the function that calls it. */
static void (*visitor)(int);
static int visits;
static void descend(int depth) { if (depth > 0) visitor(depth - 1); }
static void count_and_descend(int depth) { visits += visits < 20; descend(depth); }

void in_a_cycle(struct sheet *sheet) { //= cost none
    for (int i = 0; i < visits; i++) //= each none
        descend(2);
    for (int i = 0; i < sheet->rows; i++) //= each sheet->rows
        descend(2);
}

/* A function that is only put somewhere does not run then. */
static void (*later)(void);
static void schedule(void (*action)(void)) { later = action; }

void only_registers(void) {
    for (int i = 0; i < quota; i++) //= each quota; assumes nothing
        schedule(raise_quota);
}

int main(void) {
    struct sheet sheet = {lrand48() % 2 ? &plain : &rich, lrand48() % 6};
    void (*const uses[])(void) = {through_data, through_an_integer, through_variadic_arguments, through_an_address};
    kept.opaque = (void *)raise_quota, kept.bits = (uintptr_t)raise_by, visitor = count_and_descend;
    set_option(1, raise_twice), put_at(&kept.slots[1]);
    quota = visits = lrand48() % 4;
    dearest_target(&sheet), another_field_writes(&sheet), only_registers(), uses[lrand48() % 4](), in_a_cycle(&sheet);
    return 0;
}

static int raised_limit;
static unsigned long as_bits;
static void raise_the_limit(void) { raised_limit = 20; }
static void keep_as_bits(void (*op)(void)) {
    void (**at)(void) = &op;
    as_bits = (unsigned long)*at;
}
static void call_the_bits(void) { ((void (*)(void))as_bits)(); }

void from_an_address_to_an_integer(void) {
    keep_as_bits(raise_the_limit);
    raised_limit = 3;
    for (int i = 0; i < raised_limit; i++) //= each none
        call_the_bits();
}

void qsort(void *, unsigned long, unsigned long, int (*)(const void *, const void *));
static int comparisons;
static int compare_and_count(const void *a, const void *b) { return comparisons++; }
static void sort_pair(int *pair) { qsort(pair, 2, sizeof *pair, compare_and_count); }

void a_small_helper_hands_over_a_callback(int *pair) {
    comparisons = 3;
    for (int i = 0; i < comparisons; i++) //= each none
        sort_pair(pair);
}

static int copied_limit;
static void raise_copied_limit(void) { copied_limit = 20; }
static void stay_idle(void) {}
static struct receiving { void (*run)(void); } receiving = {stay_idle};
static struct giving { void (*act)(void); } giving = {raise_copied_limit};

void copied_from_another_kind_of_record(void) {
    __builtin_memcpy(&receiving, &giving, sizeof receiving);
    copied_limit = 3;
    for (int i = 0; i < copied_limit; i++) //= assumes callee
        receiving.run();
}

static int untyped_limit;
static void raise_untyped_limit(void) { untyped_limit++; }
static void *as_data(void) { return raise_untyped_limit; }
static void run_it(void (*op)(void)) { op(); }

void converted_as_it_is_handed_over(void) {
    untyped_limit = 3;
    for (int i = 0; i < untyped_limit; i++) //= each none
        run_it(as_data());
}
