/* A program for each row of Table 1 of "From Shapes to Amortized Complexity" (Fiedor et al.), in its order. */
#include "nodes.h"

struct cell *fixed_length(void) { //= cost 3
    struct cell *list = cell(1, cell(2, cell(3, NULL)));
    for (struct cell *p = list; p; p = p->next) //= total 3
        ;
    return list;
}

struct cell *traversal(int n) { //= cost 2·n
    struct cell *list = cells(n);
    for (struct cell *p = list; p; p = p->next) //= each len(list); total n
        ;
    return list;
}

void nested_without_reset(struct cell *p) { //= O(n)
    while (p) {
        for (; p->next && choose(); p = p->next)
            p->value = 0;
        p = p->next;
    }
}

void with_a_counter(struct cell *p) { //= cost 2·len(p)
    int passed = 0;
    for (; p; p = p->next)
        passed++;
    while (passed-- > 0)
        ;
}

static struct cell *ring(int n) {
    struct cell *last = cell(0, NULL), *first = last;
    for (; n > 0; n--)
        first = cell(0, first);
    return last->next = first;
}

struct cell *round_a_ring(int n) { //= O(n)
    struct cell *start = ring(n);
    for (struct cell *p = start->next; p != start; p = p->next) //= total n; quiet
        ;
    return start;
}

void round_a_ring_for_ever(int n) { //= nonterminating
    for (struct cell *p = ring(n); p; p = p->next) //= each none; warn nonterminating-loop
        ;
}

/* Returns the first node, and leaves the last in `*last`. */
static struct duplex *duplex_list(int n, struct duplex **last) {
    struct duplex *first = *last = calloc(1, sizeof *first);
    if (!first)
        abort();
    for (; n > 0; n--) {
        struct duplex *made = calloc(1, sizeof *made);
        if (!made)
            abort();
        made->next = first;
        first->prev = made;
        first = made;
    }
    return first;
}

struct duplex *duplex_forwards(int n) { //= O(n)
    struct duplex *last, *first = duplex_list(n, &last);
    for (struct duplex *p = first; p; p = p->next) //= bounded
        ;
    return first;
}

struct duplex *duplex_backwards(int n) { //= O(n)
    struct duplex *last, *first = duplex_list(n, &last);
    for (struct duplex *p = last; p; p = p->prev) //= bounded
        ;
    return first;
}

void duplex_for_ever(int n) { //= nonterminating
    struct duplex *last, *p = duplex_list(n, &last);
    while (p) //= each none; warn nonterminating-loop
        p = p->next ? p->next : p->prev;
}

struct duplex *duplex_with_a_counter(int n) { //= O(n)
    struct duplex *last, *first = duplex_list(n, &last);
    int passed = 0;
    for (struct duplex *p = first; p; p = p->next)
        passed++;
    for (; passed > 0; passed--) //= bounded
        ;
    return first;
}

struct duplex *duplex_from_both_ends(int n) { //= O(n)
    struct duplex *last, *first = duplex_list(n, &last);
    for (struct duplex *a = first, *b = last; a && b; a = a->next, b = b->prev) //= bounded
        ;
    return first;
}

void butterfly(struct cell *a, struct cell *b) { //= cost len(a) + len(b)
    while (a && b)
        if (choose())
            a = a->next;
        else
            b = b->next;
}

void butterfly_with_a_counter(struct cell *p, int n) { //= O(n^2)
    for (int left = n; p;)
        if (left > 0 && choose())
            left--;
        else
            p = p->next, left = n;
}

void butterfly_for_ever(struct cell *first, struct cell *second) { //= cost none
    for (struct cell *a = first, *b = second; a && b;) //= each none; total none
        if (choose())
            a = a->next, b = second;
        else
            b = b->next, a = first;
}

void leftmost_then_rightmost(struct tree *root) { //= O(n^2)
    for (; root; root = root->left)
        for (struct tree *t = root; t; t = t->right)
            ;
}

void leftmost(struct tree *t) { //= O(n)
    while (t)
        t = t->left;
}

void rightmost(struct tree *t) { //= O(n)
    while (t)
        t = t->right;
}

void either_way(struct tree *t) { //= cost height(t)
    while (t)
        t = choose() ? t->left : t->right;
}

struct skip { struct skip *next, *express; };

void lower_level(struct skip *p) { //= O(n)
    while (p)
        p = p->next;
}

void upper_level(struct skip *p) { //= O(n)
    while (p)
        p = p->express;
}

struct cell *queue_of_two_stacks(int operations) { //= O(n)
    struct cell *in = NULL, *out = NULL;
    while (operations-- > 0) {
        if (choose()) {
            in = cell(0, in);
        } else if (out) {
            struct cell *served = out;
            out = out->next;
            free(served);
        } else {
            for (struct cell *moved; (moved = in); out = moved)
                in = moved->next, moved->next = out;
        }
    }
    return choose() ? in : out;
}

void partitions(struct cell *list) { //= cost 2·len(list)
    for (struct cell *scout = list, *main = list; scout;) {
        scout = scout->next;
        while (main != scout && choose())
            main = main->next;
    }
}

struct cell *insertion_sort(struct cell *list) { //= O(n^2)
    struct cell *sorted = NULL;
    while (list) { //= each len(list)
        struct cell *item = list, **slot = &sorted;
        list = item->next;
        while (*slot && (*slot)->value < item->value) //= each len(*slot)
            slot = &(*slot)->next;
        item->next = *slot;
        *slot = item;
    }
    return sorted;
}

struct cell *merge_runs(struct cell *a, int width) { //= O(n)
    struct cell head = {NULL}, *tail = &head;
    while (a && width > 0) {
        struct cell *b = a;
        for (int i = 0; b && i < width; i++)
            b = b->next;
        struct cell *end = b;
        for (int quota = width; a != end || (b && quota > 0); tail = tail->next)
            if (a != end && (!b || quota <= 0 || a->value <= b->value))
                tail->next = a, a = a->next;
            else
                tail->next = b, b = b->next, quota--;
        a = b;
    }
    tail->next = NULL;
    return head.next;
}
