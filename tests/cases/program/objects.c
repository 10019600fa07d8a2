/* A store to the limit's field counts only where the program shows that it can be the same object. */
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct bag { int tag, count; };
struct pack { int id; struct bag inner; };
struct linked { int count; struct linked *next; };

static struct bag spare, *current;
static void *stash;

static void put(struct bag *b) { b->count += b->count < 20; }
static void choose(struct bag *b) { current = b; }
static struct bag *new_bag(void) { return calloc(1, sizeof(struct bag)); }
static void fill_own(void) { struct bag own = {0}; put(&own); }
static void fill_new(void) { struct bag *made = new_bag(); put(made); free(made); }

void scratch_only(const struct bag *from) {
    for (int i = 0; i < from->count; i++) //= total from->count; assumes nothing
        fill_own(), fill_new();
}

void a_global_apart(const struct bag *from) {
    for (int i = 0; i < from->count; i++) //= total from->count; assumes no-alias
        put(&spare);
}

void that_very_global(const struct bag *from) {
    for (int i = 0; i < from->count; i++) //= total none
        put(&spare);
}

void chosen_elsewhere(const struct bag *from) {
    for (int i = 0; i < from->count; i++) //= total none
        put(current);
}

void kept_as_data(const struct bag *from) {
    for (int i = 0; i < from->count; i++) //= total none
        put(stash);
}

void both_from_one_allocation(struct bag *to, const struct bag *from) {
    for (int i = 0; i < from->count; i++) //= total none
        to->count += to->count < 20;
}

void from_two_allocations(struct bag *to, const struct bag *from) {
    for (int i = 0; i < from->count; i++) //= total from->count; assumes no-alias
        to->count++;
}

static struct pack *pack_of(struct bag *b) { return (struct pack *)((char *)b - offsetof(struct pack, inner)); }
static void renumber(struct pack *p) { p->id += p->id < 20; }

void found_from_a_member(struct pack *pack, struct bag *member) {
    for (int i = 0; i < pack->id; i++) //= total none
        renumber(pack_of(member));
}

static void bump_next(struct linked *node) { node->next->count += node->next->count < 20; }
static void behind_a_local(struct linked *node) { struct linked front = {0, node}; bump_next(&front); }

void reached_from_a_local(struct linked *node) {
    for (int i = 0; i < node->count; i++) //= total none
        behind_a_local(node);
}

static void reset(struct bag *b) { const struct bag full = {0, 9}; memcpy(b, &full, sizeof *b); }

void copied_whole(struct bag *bag) {
    for (int i = 0; i < bag->count; i++) //= total none
        reset(bag);
}

static void measure(int *size) { *size = lrand48() % 8; }

void only_lent(char *line) {
    int size;
    measure(&size);
    for (int i = 0; i < size; i++) //= assumes nothing
        line[i] = ' ';
}

int main(void) {
    struct bag a = {0, lrand48() % 4}, b = a, c = a, d = a, e = a, *made = new_bag(), *other = new_bag(), *third = new_bag();
    struct pack pack = {lrand48() % 4, a};
    struct linked node = {lrand48() % 4, NULL};
    char line[9] = "";
    spare.count = made->count = third->count = a.count;
    choose(&c), stash = &d;
    scratch_only(&a), a_global_apart(&b), that_very_global(&spare), chosen_elsewhere(&c), kept_as_data(&d);
    both_from_one_allocation(made, made), from_two_allocations(other, third), found_from_a_member(&pack, &pack.inner);
    reached_from_a_local(&node), copied_whole(&e), only_lent(line);
    free(made), free(other), free(third);
    return 0;
}

static int *from_integer, *from_bytes;
static void keep_integer(unsigned long address) { from_integer = (int *)address; }
static void keep_bytes(int *p) { __builtin_memcpy(&from_bytes, &p, sizeof p); }

void kept_through_an_integer(int n) {
    int *limit = &n;
    keep_integer((unsigned long)limit);
    for (int i = 0; i < *limit; i++) //= each none
        *from_integer += i < 3;
}

void kept_through_bytes(int n) {
    int *limit = &n;
    keep_bytes(limit);
    for (int i = 0; i < *limit; i++) //= each none
        *from_bytes += i < 3;
}
