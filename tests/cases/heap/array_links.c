/* Links that are elements of an array in the node. */
#include <stdlib.h>

struct post { int key; struct { struct post *on; int span; } rail[]; };
struct fork { int key; struct fork *way[2]; };

void lowest_rail(struct post *p) {
    for (; p; p = p->rail[0].on) //= total len(p, rail[0].on); assumes acyclic
        ;
}

struct post *search(struct post *p, int height, int key) {
    for (int r = height - 1; r >= 0; r--)
        while (p->rail[r].on && p->rail[r].on->key < key) //= each len(p, rail[r].on) - 1
            p = p->rail[r].on;
    return p;
}

/* Each rail may end, while a walk that changes rails goes round. */
void changes_rails(struct post *p, int r) {
    for (; p; p = p->rail[r].on) //= each none
        r = p->key;
}

void descend(struct fork *f, int key) {
    while (f) //= total height(f)
        f = f->way[key > f->key];
}

int count(struct fork *f) { //= O(n)
    return f ? 1 + count(f->way[0]) + count(f->way[1]) : 0;
}

void ties_a_ring(struct fork *f, int side) {
    f->way[side] = f;
    for (; f; f = f->way[0]) //= each none
        ;
}

void grows_ahead(struct fork *f, int side) {
    for (; f; f = f->way[side]) { //= each none
        struct fork *made = calloc(1, sizeof *made);
        f->way[1] = made;
    }
}

/* The array ends the node, so there may be room for more links than it declares. */
void any_way(struct fork *f) {
    while (f) //= total height(f); assumes acyclic
        f = f->way[f->key];
}

struct leaf { struct leaf *way[2], *up; };

static void turn_back(struct leaf *l) { l->way[0] = l->way[0]->up; }

void tied_by_a_callee(struct leaf *l) {
    turn_back(l);
    for (; l; l = l->way[0]) //= each none
        ;
}

/* The link beside the array may lead back. */
void up_or_down(struct leaf *l, int is_up) {
    while (l) //= each none
        l = is_up ? l->up : l->way[0];
}
