/* Walks through a tree that find each next node through parent links. */
#include <stddef.h>

struct twig { int key; struct { struct twig *low, *high, *up; } at; };
struct index { struct twig *top; };

void show(int);

static struct twig *outermost(struct index *index, int is_high) {
    struct twig *last = NULL;
    for (struct twig *t = index->top; t; t = is_high ? t->at.high : t->at.low)
        last = t;
    return last;
}

static struct twig *lowest(struct twig *t) {
    while (t && t->at.low)
        t = t->at.low;
    return t;
}

static struct twig *higher(struct twig *t) {
    if (t->at.high)
        return lowest(t->at.high);
    struct twig *up = t->at.up;
    for (; up && t == up->at.high; up = up->at.up)
        t = up;
    return up;
}

static struct twig *lower(struct twig *t) {
    if (t->at.low) {
        for (t = t->at.low; t->at.high;)
            t = t->at.high;
        return t;
    }
    while (t->at.up && t->at.up->at.high != t)
        t = t->at.up;
    return t->at.up;
}

void both_ways(struct index *index) {
    for (struct twig *t = outermost(index, 0); t; t = higher(t)) //= total size(index->top); assumes acyclic
        show(t->key);
    for (struct twig *t = outermost(index, 1); t; t = lower(t)) //= total size(index->top)
        ;
}

void one_ahead(struct index *index) {
    struct twig *t, *next;
    for (t = outermost(index, 0); t && (next = higher(t), 1); t = next) //= total size(index->top)
        ;
}

void from_any_node(struct twig *t) {
    for (; t; t = higher(t)) //= total onward(t)
        ;
}

/* The walk leaves the subtree, unless that is the whole tree. */
void from_a_subtree(struct twig *top) {
    for (struct twig *t = lowest(top); t; t = higher(t)) //= each onward(t); total none
        ;
}

void from_the_root(struct twig *top) {
    if (top && top->at.up)
        return;
    for (struct twig *t = lowest(top); t; t = higher(t)) //= total size(top)
        ;
}

static struct twig *higher_odd(struct twig *t) {
    do
        t = higher(t);
    while (t && t->key % 2 == 0);
    return t;
}

void odd_ones(struct index *index) {
    for (struct twig *t = lowest(index->top); t; t = higher_odd(t)) //= total max(size(index->top), 1)
        ;
}

static struct twig *in_preorder(struct twig *t) {
    if (t->at.low || t->at.high)
        return t->at.low ? t->at.low : t->at.high;
    while (t->at.up && (t == t->at.up->at.high || !t->at.up->at.high))
        t = t->at.up;
    return t->at.up ? t->at.up->at.high : NULL;
}

void parents_first(struct twig *t) {
    for (; t; t = in_preorder(t)) //= total onward(t)
        ;
}

void back_and_forth(struct twig *t) {
    while (t) //= each none
        t = t->key ? higher(t) : lower(t);
}

static struct twig *climbs_the_wrong_side(struct twig *t) {
    if (t->at.high)
        return lowest(t->at.high);
    while (t->at.up && t == t->at.up->at.low)
        t = t->at.up;
    return t->at.up;
}

static struct twig *wraps_round(struct twig *t) {
    if (t->at.high)
        return lowest(t->at.high);
    while (t->at.up && t == t->at.up->at.high)
        t = t->at.up;
    return t->at.up ? t->at.up : lowest(t);
}

void no_successors(struct twig *a, struct twig *b) {
    for (; a; a = climbs_the_wrong_side(a)) //= each none
        ;
    for (; b; b = wraps_round(b)) //= each none
        ;
}

/* The node is then no child of its parent, which comes a second time. */
void cuts_itself_off(struct index *index) {
    for (struct twig *t = outermost(index, 0); t; t = higher(t)) //= each none; total none
        if (t->at.up && t->at.up->at.high == t)
            t->at.up->at.high = NULL;
}

void spoils_a_parent(struct index *index, struct twig *other) {
    index->top->at.up = other;
    for (struct twig *t = outermost(index, 0); t; t = higher(t)) //= each none; total none
        ;
}

void spoils_for_a_callee(struct index *index) { //= cost none
    index->top->at.low->at.up = NULL;
    odd_ones(index);
}

void head_is_a_subtree(struct twig *top) {
    struct index part = {top->at.low};
    for (struct twig *t = outermost(&part, 0); t; t = higher(t)) //= total none
        ;
}
