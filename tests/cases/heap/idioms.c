/* Lists and trees as systems code rearranges them. */
#include <stddef.h>
#include "nodes.h"

struct queue { struct cell *head, *tail; };

static int is_empty(const struct queue *q) { return q->head == NULL; }

static struct cell *dequeue(struct queue *q) {
    struct cell *first = q->head;
    q->head = first->next;
    if (!q->head)
        q->tail = NULL;
    return first;
}

static void enqueue(struct queue *q, struct cell *item) {
    item->next = NULL;
    if (q->tail)
        q->tail->next = item;
    else
        q->head = item;
    q->tail = item;
}

void drain(struct queue *q) { //= cost len(q->head)
    while (!is_empty(q))
        free(dequeue(q));
}

void fill_and_drain(int n) { //= O(n); quiet
    struct queue q = {0};
    for (int i = 0; i < n; i++)
        enqueue(&q, cell(i, NULL)); //= quiet
    while (!is_empty(&q)) //= each len(q.head)
        free(dequeue(&q)); //= quiet
}

/* The tail is in the list, so nothing may take the two to be apart. */
void enqueue_then_walk(struct queue *q) {
    enqueue(q, cell(0, NULL));
    for (struct cell *p = q->head; p; p = p->next) //= total none
        ;
}

struct cell *without_duplicates(struct cell *list) { //= O(n^2)
    for (struct cell *p = list; p; p = p->next) //= each len(list)
        for (struct cell *before = p; before->next;)
            if (before->next->value == p->value) {
                struct cell *twin = before->next;
                before->next = twin->next;
                free(twin);
            } else {
                before = before->next;
            }
    return list;
}

struct cell *swap_pairs(struct cell *list) { //= O(n)
    for (struct cell **link = &list; *link && (*link)->next; link = &(*link)->next->next) {
        struct cell *a = *link, *b = a->next;
        a->next = b->next, b->next = a, *link = b;
    }
    return list;
}

void doubled(struct cell *p) { //= cost len(p)
    for (; p; p = p->next->next)
        p->next = cell(p->value, p->next);
}

void grows_for_ever(struct cell *p) { //= cost none
    for (; p; p = p->next) //= each none
        p->next = cell(p->value, p->next);
}

struct cell *zipped(struct cell *a, struct cell *b) { //= O(n); assumes no-alias
    struct cell head, *tail = &head;
    for (; a && b; tail = tail->next)
        if (a->value < b->value)
            tail->next = a, a = a->next;
        else
            tail->next = b, b = b->next;
    tail->next = a ? a : b;
    for (struct cell *p = head.next; p; p = p->next) //= bounded
        ;
    return head.next;
}

struct duplex *unlink_some(struct duplex *first) { //= cost len(first, next)
    for (struct duplex *p = first, *after; p; p = after) {
        after = p->next;
        if (choose()) {
            if (p->prev)
                p->prev->next = p->next;
            else
                first = p->next;
            if (p->next)
                p->next->prev = p->prev;
            free(p);
        }
    }
    return first;
}

struct task { int priority; struct duplex link; };
#define TASK(p) ((struct task *)((char *)(p) - offsetof(struct task, link)))

static void detach(struct duplex *link) {
    link->prev->next = link->next;
    link->next->prev = link->prev;
}

void cancel_idle(struct duplex *head) { //= O(n)
    for (struct duplex *p = head->next, *after = p->next; p != head; p = after, after = p->next)
        if (TASK(p)->priority == 0)
            detach(p), free(TASK(p));
}

void cancel_all(struct duplex *head) { //= cost len(head->next → head, next)
    while (head->next != head) {
        struct task *task = TASK(head->next);
        detach(&task->link);
        free(task);
    }
}

struct cell *last_survivor(int n) { //= O(n)
    struct cell *last = cell(0, NULL), *p = last;
    for (int i = 0; i < n; i++)
        p = cell(i, p);
    for (last->next = p; p->next != p; p = p->next) { //= total n
        struct cell *out = p->next;
        p->next = out->next;
        free(out);
    }
    return p;
}

struct row { struct row *next; struct cell *cells; };

void reverse_each_row(struct row *rows) {
    for (struct row *row = rows; row; row = row->next) { //= total len(rows)
        struct cell *done = NULL, *rest = row->cells;
        while (rest) { //= each len(rest)
            struct cell *moved = rest;
            rest = rest->next, moved->next = done, done = moved;
        }
        row->cells = done;
    }
}

void flatten(struct tree *t) { //= O(n)
    while (t)
        if (t->left) {
            struct tree *child = t->left;
            t->left = child->right, child->right = t, t = child;
        } else {
            t = t->right;
        }
}

struct cell *threaded(struct cell *array, int n) { //= cost 2·n
    struct cell *list = NULL;
    for (int i = 0; i < n; i++)
        array[i].next = list, list = &array[i];
    for (struct cell *p = list; p; p = p->next) //= total n
        ;
    return list;
}

void threaded_twice(struct cell *array, int n) {
    struct cell *list = NULL;
    for (int round = 0; round < 2; round++)
        for (int i = 0; i < n; i++)
            array[i].next = list, list = &array[i];
    for (struct cell *p = list; p; p = p->next) //= each none; total none
        ;
}

static struct cell *registry;

void pop_registry(void) { //= cost len(registry)
    for (struct cell *p; (p = registry); free(p))
        registry = p->next;
}

void rehash(struct cell **from, int size, struct cell **to, int new_size) {
    for (int i = 0; i < size; i++)
        for (struct cell *p = from[i], *after; p; p = after) { //= each len(p); assumes no-alias
            int slot = p->value % new_size;
            after = p->next, p->next = to[slot], to[slot] = p;
        }
}

/* A bucket that is still to come may hold nodes that have been moved. */
void rehash_in_place(struct cell **table, int size) {
    for (int i = 0; i < size; i++)
        for (struct cell *p = table[i], *after; p; p = after) { //= each none
            int slot = p->value % size;
            after = p->next, p->next = table[slot], table[slot] = p;
        }
}

/* The back link points to the pointer that leads to the node, as in `sys/queue.h`. */
struct hook { int id; struct hook *next, **pprev; };

static void unhook(struct hook *hook) {
    if (hook->next)
        hook->next->pprev = hook->pprev;
    *hook->pprev = hook->next;
    free(hook);
}

void unhook_all(struct hook **first) { //= cost len(*first)
    while (*first)
        unhook(*first);
}

static int counted(const struct cell *p) { return p ? 1 + counted(p->next) : 0; }

struct cell *recursion_after_a_reversal(struct cell *list) { //= cost 3·len(list)
    struct cell *done = NULL;
    for (struct cell *moved; (moved = list); done = moved)
        list = moved->next, moved->next = done;
    for (int left = counted(done); left > 0; left--) //= total len(list)
        ;
    return done;
}

struct stacks { struct cell *in, *out; };

void serve_all(struct stacks *q) { //= O(n); assumes no-alias
    while (q->in || q->out) {
        if (!q->out)
            for (struct cell *moved; (moved = q->in); q->out = moved)
                q->in = moved->next, moved->next = q->out;
        q->out = q->out->next;
    }
}

static void release(struct cell *p) {
    for (struct cell *rest; p; p = rest)
        rest = p->next, free(p);
}

void two_piles_share_the_cost(struct cell *deck) { //= cost 2·len(deck)
    struct cell *red = NULL, *black = NULL;
    for (struct cell *card; (card = deck);) {
        deck = card->next;
        if (card->value & 1)
            card->next = red, red = card;
        else
            card->next = black, black = card;
    }
    release(red), release(black);
}

static struct cell *blank_cell(void) {
    struct cell *cell = calloc(1, sizeof *cell);
    if (!cell)
        abort();
    return cell;
}

void built_by_a_constructor(int n) { //= cost 2·n
    struct cell *list = NULL;
    for (struct cell *cell; n > 0; n--, list = cell)
        cell = blank_cell(), cell->next = list;
    for (struct cell *next; list; list = next) //= total n
        next = list->next, free(list);
}
