/* Where the code in sight may tie a cycle, no bound assumes that a list ends. */
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; int value; };
struct tree { struct tree *left, *right; };

static int length(struct node *p) {
    int n = 0;
    for (; p; p = p->next) //= each len(p); assumes acyclic
        n++;
    return n;
}

static void attach(struct node *node, struct node *to) { node->next = to; }
static void set(struct node **link, struct node *to) { *link = to; }

static struct node *ring(void) {
    struct node *node = malloc(sizeof *node);
    if (node)
        node->next = node;
    return node;
}

void directly(struct node *a, struct node *b) {
    b->next = a;
    a->next = b;
    for (; a; a = a->next) //= each none; total none
        ;
}

void in_a_callee(struct node *a) {
    attach(a, a);
    for (; a; a = a->next) //= each none; total none
        ;
}

void through_a_link(struct node *a) {
    set(&a->next, a);
    for (; a; a = a->next) //= each none; total none
        ;
}

void by_copying(struct node *a) {
    memcpy(&a->next, &a, sizeof a);
    for (; a; a = a->next) //= each none; total none
        ;
}

void among_new_nodes(void) {
    for (struct node *p = ring(); p; p = p->next) //= each none; total none
        ;
}

void in_a_tree(struct tree *t, int side) {
    t->left->right = t;
    while (t) //= each none; total none
        t = side++ & 1 ? t->left : t->right;
}

int walked_by_a_callee(struct node *a) { //= cost none
    a->next = a;
    return length(a);
}

void another_limit_stands(struct node *a, int n) {
    a->next = a;
    for (int i = 0; a && i < n; i++) //= each n
        a = a->next;
}

void skipping_is_harmless(struct node *a) {
    a->next = a->next->next;
    for (; a; a = a->next) //= bounded
        ;
}

void a_new_head_is_harmless(struct node *a) {
    struct node *head = malloc(sizeof *head);
    if (!head)
        abort();
    head->next = a;
    for (; head; head = head->next) //= bounded
        ;
}

int tied_through_a_copy(void) { //= unknown
    struct node *head = malloc(sizeof *head), *tail = head;
    head->next = tail;
    return length(head);
}

static int joined_length(struct node *front, struct node *back) {
    struct node *last = front;
    while (last->next)
        last = last->next;
    last->next = back;
    return length(front);
}

int joined_with_its_own_rest(struct node *list) { //= cost none
    return joined_length(list, list->next);
}

static void copy_bytes(void *to, const void *from, int count) {
    for (int i = 0; i < count; i++)
        ((char *)to)[i] = ((const char *)from)[i];
}

int tied_byte_by_byte(struct node *list) { //= cost none
    copy_bytes(list->next, list, sizeof *list);
    return length(list);
}

int tied_as_a_slot(struct node *list) { //= cost none
    void **slot = (void **)list;
    *slot = list;
    return length(list);
}

static struct node pair[2] = {{.next = &pair[1]}, {.next = &pair[0]}};

void round_an_initialised_array(void) {
    for (struct node *at = pair; at; at = at->next) //= each none
        ;
}
