/* The six experiments of Figure 8 of the connectors' paper (Siegel and Simon), and its list of sub-lists. */
#include "nodes.h"

/* The loop makes each structure pass through its summary. */
#define FOLD for (int once = 0; once < 1; once++)

struct cell *ascending_summarised(void) {
    struct cell *list = cell(1, cell(4, cell(5, cell(9, cell(20, cell(22, NULL))))));
    for (struct cell *p = list; p->next; p = p->next)
        assert(p->value < p->next->value); //= proved
    return list;
}

struct cell *ascending_expanded(void) {
    struct cell *list = cell(1, cell(4, cell(5, cell(9, cell(20, cell(22, NULL))))));
    FOLD;
    assert(list->next->next->value < list->next->next->next->next->value); //= proved
    assert(list->next->value + 1 == list->next->next->value); //= unproved
    return list;
}

/* Only the one-step connector can say that the difference is exactly 1. */
struct cell *consecutive_summarised(int n) {
    struct cell *list = NULL;
    for (; n > 0; n--)
        list = cell(n, list);
    for (struct cell *p = list; p && p->next; p = p->next)
        assert(p->next->value - p->value == 1); //= proved
    return list;
}

struct cell *consecutive_expanded(void) {
    struct cell *list = cell(1, cell(2, cell(3, cell(4, cell(5, cell(6, NULL))))));
    FOLD;
    assert(list->next->next->next->value == 4); //= proved
    assert(list->next->next->next->value == 5); //= unproved
    return list;
}

static struct tree *fork(struct tree *left, int key, struct tree *right) {
    struct tree *made = malloc(sizeof *made);
    if (!made)
        abort();
    made->left = left, made->key = key, made->right = right;
    return made;
}

#define LEAF(key) fork(NULL, key, NULL)
#define SEARCH_TREE fork(LEAF(0), 1, fork(fork(LEAF(2), 3, LEAF(4)), 5, fork(fork(LEAF(6), 7, NULL), 8, LEAF(9))))

struct tree *tree_summarised(void) {
    struct tree *root = SEARCH_TREE;
    for (struct tree *t = root; t; t = choose() ? t->left : t->right) {
        assert(!t->left || t->left->key < t->key); //= proved
        assert(!t->right || t->right->key > t->key); //= proved
    }
    return root;
}

/* Only the transitive connector relates a node to the leftmost node of its right subtree. */
struct tree *tree_expanded(void) {
    struct tree *root = SEARCH_TREE;
    FOLD;
    struct tree *inner = root->right;
    for (struct tree *t = inner->right; t; t = t->left) {
        assert(t->key > inner->key); //= proved
        assert(t->key > inner->key + 1); //= unproved
    }
    return root;
}

struct cell *write_weakens_one_cell(int n) {
    struct cell *list = NULL;
    for (; n > 0; n--)
        list = cell(n, list);
    if (!list)
        return NULL;
    list->value = choose();
    for (struct cell *p = list->next; p && p->next; p = p->next)
        assert(p->value < p->next->value); //= proved
    assert(!list->next || list->value < list->next->value); //= unproved
    return list;
}

struct cell *sorted_by_insertion(int n) {
    struct cell *list = NULL;
    for (; n > 0; n--) {
        int value = choose();
        struct cell **slot = &list;
        while (*slot && (*slot)->value < value)
            slot = &(*slot)->next;
        *slot = cell(value, *slot);
    }
    for (struct cell *p = list; p && p->next; p = p->next) {
        assert(p->value <= p->next->value); //= proved
        assert(p->value < p->next->value); //= unproved
    }
    return list;
}

struct chapter { struct chapter *next, *sub; int page; };

static struct chapter *chapter(int page, struct chapter *sub, struct chapter *next) {
    struct chapter *made = malloc(sizeof *made);
    if (!made)
        abort();
    made->page = page, made->sub = sub, made->next = next;
    return made;
}

#define SECTIONS(first, second) chapter(first, NULL, chapter(second, NULL, NULL))

/* Each sub-list lies between its own head and the next. */
struct chapter *sub_lists(void) {
    struct chapter *book = chapter(1, SECTIONS(2, 4), chapter(5, SECTIONS(8, 9), chapter(12, SECTIONS(13, 19),
        chapter(20, SECTIONS(21, 22), NULL))));
    for (struct chapter *c = book; c->next; c = c->next)
        for (struct chapter *s = c->sub; s; s = s->next) {
            assert(c->page < s->page); //= proved
            assert(s->page < c->next->page); //= proved
            assert(s->page + 1 < c->next->page); //= unproved
        }
    return book;
}

struct cell *steps_from_the_cells(int n) { //= O(n)
    struct cell *list = NULL;
    for (; n > 0; n--)
        list = cell(1 + (choose() & 3), list);
    for (struct cell *p = list; p; p = p->next)
        for (int k = 0; k < 100; k += p->value) //= bounded; quiet
            ;
    return list;
}
