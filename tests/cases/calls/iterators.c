/* Lists that are walked through accessors and cursor records. */
#include <stddef.h>
#include <stdlib.h>

struct cell { struct cell *before, *after; int weight; };
struct row { struct cell *front, *back; int count; };
struct cursor { struct cell *coming; int is_backward; };

void show(int);

static struct cell *front_of(const struct row *row) { return row->front; }
static struct cell *behind(const struct cell *cell) { return cell->after; }
static struct cell *behind_or_null(const struct cell *cell) { return cell ? cell->after : NULL; }
static struct cell *itself(struct cell *cell) { return cell; }

void by_accessors(struct row *row) {
    for (struct cell *c = front_of(row); c; c = behind(c)) //= total len(row->front, after); assumes acyclic
        show(c->weight);
    for (struct cell *c = front_of(row); c; c = behind_or_null(c)) //= total len(row->front, after)
        ;
}

void accessor_stays(struct row *row) {
    for (struct cell *c = front_of(row); c; c = itself(c)) //= each none
        ;
}

static struct cell *next_heavy(struct cell *cell) {
    do
        cell = cell->after;
    while (cell && cell->weight < 10);
    return cell;
}

static struct cell *first_heavy(struct cell *cell) {
    while (cell && cell->weight < 10)
        cell = cell->after;
    return cell;
}

void heavy_ones(struct row *row) {
    for (struct cell *c = first_heavy(row->front); c; c = next_heavy(c)) //= total max(len(row->front, after), 1)
        ;
    for (struct cell *c = row->front; c; c = first_heavy(c->after)) //= total len(row->front, after)
        ;
}

void finds_the_same(struct cell *c) {
    while ((c = first_heavy(c))) //= each none
        ;
}

static void from_front(struct row *row, struct cursor *at) { at->coming = row->front, at->is_backward = 0; }
static void from_back(struct row *row, struct cursor *at) { at->coming = row->back, at->is_backward = 1; }

static struct cell *take(struct cursor *at) {
    struct cell *cell = at->coming;
    if (cell)
        at->coming = at->is_backward ? cell->before : cell->after;
    return cell;
}

void both_ways(struct row *row) {
    struct cursor at;
    struct cell *c;
    from_front(row, &at);
    while ((c = take(&at))) //= total len(row->front, after)
        show(c->weight);
    from_back(row, &at);
    while ((c = take(&at))) //= total len(row->back, before)
        show(c->weight);
}

void direction_unknown(struct cursor *at) {
    while (take(at)) //= each none
        ;
}

void turns_round(struct row *row) {
    struct cursor at;
    struct cell *c;
    from_front(row, &at);
    while ((c = take(&at))) //= each none; total none
        at.is_backward = c->weight;
}

void starts_again(struct row *row) {
    struct cursor at;
    struct cell *c;
    from_front(row, &at);
    while ((c = take(&at))) //= each none; total none
        if (c->weight)
            from_front(row, &at);
}

void ties_a_ring(struct row *row) {
    struct cursor at;
    row->back->after = row->front;
    from_front(row, &at);
    while (take(&at)) //= each none; total none
        ;
}

static struct cursor *new_cursor(struct row *row, int is_backward) {
    struct cursor *at = malloc(sizeof *at);
    if (!at)
        return NULL;
    if (is_backward)
        at->coming = row->back;
    else
        at->coming = row->front;
    at->is_backward = is_backward;
    return at;
}

void on_the_heap(struct row *row) {
    struct cursor *at = new_cursor(row, 1);
    while (take(at)) //= total len(row->back)
        ;
    free(at);
}

static struct cursor cursor_of(struct row *row) { return (struct cursor){row->front, 0}; }

void by_value(struct row *row) {
    struct cursor at = cursor_of(row);
    while (take(&at)) //= total len(row->front)
        ;
}

static struct cell *take_heavy(struct cell **rest) {
    struct cell *cell = *rest;
    while (cell && cell->weight < 10)
        cell = cell->after;
    *rest = cell ? cell->after : NULL;
    return cell;
}

void filtered(struct cell *rest) {
    while (take_heavy(&rest)) //= total len(rest)
        ;
}

static struct cell loop_of_one = {NULL, &loop_of_one, 0};

void static_ring(void) {
    struct cursor at = {&loop_of_one, 0};
    while (take(&at)) //= each none; total none
        ;
}

struct hook { struct hook *next, *prev; };
static struct hook *hook_after(struct hook *hook) { return hook->next; }

void ring_by_accessor(struct hook *head) {
    for (struct hook *h = hook_after(head); h != head; h = hook_after(h)) //= bounded
        ;
}

struct job { int number; struct hook hook; };
static int is_same(const struct hook *a, const struct hook *b) { return a == b; }
#define JOB_AT(link) ((struct job *)((char *)(link) - offsetof(struct job, hook)))

void ring_of_containers(struct hook *head) {
    for (struct job *j = JOB_AT(head->next); !is_same(&j->hook, head); j = JOB_AT(j->hook.next)) //= bounded
        show(j->number);
}
