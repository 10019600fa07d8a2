/* The roles of links and of the pointers into a list come from the code. The names here are all misleading. */
#include <assert.h>
#include <stdlib.h>

struct work { struct work *next; int spawns; };

static struct work *made(int spawns) {
    struct work *own = calloc(1, sizeof *own);
    if (!own)
        abort();
    own->spawns = spawns;
    return own;
}

struct fifo { struct work *a, *b; };

static void enqueue(struct fifo *fifo, struct work *own) {
    if (fifo->b)
        fifo->b->next = own;
    else
        fifo->a = own;
    fifo->b = own;
}

void grows_at_its_end(struct fifo *fifo) {
    for (struct work *p = fifo->a; p; p = p->next) //= total none
        if (p->spawns > 0)
            enqueue(fifo, made(p->spawns - 1));
}

static struct work *behind(struct work *last, int spawns) { return last->next = made(spawns); }

void grows_by_a_helper(struct fifo *fifo) {
    while (fifo->a) { //= total none
        struct work *p = fifo->a;
        if (p->spawns)
            fifo->b = behind(fifo->b, p->spawns - 1);
        fifo->a = p->next;
        free(p);
    }
}

void grows_behind_a_parameter(struct work *first, struct work *second) {
    second->next = made(0);
    for (; first; first = first->next) //= assumes no-alias
        ;
}

struct chain { struct work *first, **slot; };

void grows_through_a_slot(struct chain *chain) {
    struct work *own = made(0);
    *chain->slot = own;
    chain->slot = &own->next;
    for (struct work *p = chain->first; p; p = p->next) //= total none
        ;
}

struct stacks { struct work *head, *tail; };

void moves_between_two_owners(struct stacks *stacks) {
    while (stacks->head) { //= total len(stacks->head)
        struct work *p = stacks->head;
        stacks->head = p->next;
        p->next = stacks->tail;
        stacks->tail = p;
    }
}

static void append(struct work **slot, int spawns) {
    if (*slot)
        append(&(*slot)->next, spawns);
    else
        *slot = made(spawns);
}

void grows_by_recursion(struct work *first) {
    for (struct work *p = first; p; p = p->next) //= total none
        if (p->spawns)
            append(&first, p->spawns - 1);
}

static struct work pool[12];

void grows_in_a_static_pool(struct work *first, int at) {
    pool[at].next = &pool[at + 1];
    for (; first; first = first->next) //= assumes no-alias
        ;
}

static void allocate(void **out) { *out = made(0); }

void grows_by_an_untyped_slot(struct work *first) {
    for (struct work *p = first; p; p = p->next) //= total none
        if (p->spawns)
            allocate((void **)&p->next);
}

struct ring { struct ring *left, *right; };

void empties_a_ring(struct ring *anchor) {
    while (anchor->right != anchor) { //= total len(anchor->right → anchor, right)
        struct ring *own = anchor->right;
        own->left->right = own->right;
        own->right->left = own->left;
        free(own);
    }
}

struct tree { struct tree *prev, *next; int key; };

struct tree *searches_a_tree(struct tree *t, int key) {
    while (t && t->key != key) //= total height(t)
        t = key < t->key ? t->prev : t->next;
    return t;
}

static struct work *after(struct work *own) {
    if (NULL == own)
        return NULL;
    return own->next;
}

static struct work *same(struct work *own) {
    if (NULL == own)
        return NULL;
    return own;
}

void null_on_the_left(struct work *first) {
    struct work lone = {0};
    assert(same(&lone) == NULL); //= unproved
    for (; first; first = after(first)) //= each len(first); quiet
        ;
}

struct block { struct block *back, *on; unsigned size; };

void links_a_block(struct block *last, struct block *own) {
    last->on = own;
    own->back = last;
}

struct block *sums_on_the_way(struct block *p, int is_forwards, unsigned long wanted) {
    unsigned long sum = 0;
    while (p && sum + p->size <= wanted) { //= quiet
        sum += p->size;
        p = is_forwards ? p->on : p->back;
    }
    return p;
}

struct balanced { struct balanced *a, *b, *c; int key; };

void rotates_twice(struct balanced *own) {
    struct balanced *other = own->b;
    other->a = own;
    own->c = other;
    own->b = other;
    other->c = own;
}

struct balanced *searches_beside_rotations(struct balanced *t, int key) {
    while (t && t->key != key) //= total height(t)
        t = key < t->key ? t->a : t->b;
    return t;
}
