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

static void advance(struct node **cursor) { *cursor = (*cursor)->next; }

int spliced_in_one_node_late(struct node *list) { //= unknown; quiet
    struct node *cursor = list, *added = malloc(sizeof *added);
    added->next = cursor->next;
    advance(&cursor);
    cursor->next = added;
    return length(list);
}

int filled_as_a_whole(struct node *list) { //= unknown
    struct node *added = calloc(1, sizeof *added);
    *added = (struct node){list, 0};
    list->next = added;
    return length(list);
}

struct node *ring_in_an_array(void) {
    struct node *nodes = calloc(4, sizeof *nodes);
    for (int i = 0; i < 4; i++)
        nodes[i].next = &nodes[(i + 1) % 4];
    for (struct node *at = nodes; at; at = at->next) //= total none
        ;
    return nodes;
}

void *buckets_in_an_array(struct node *list) {
    struct node **buckets = calloc(8, sizeof *buckets);
    for (int i = 0; i < 8; i++)
        buckets[i] = list;
    for (struct node *at = buckets[0]; at; at = at->next) //= total none
        ;
    return buckets;
}

static struct node pool[16];

void pool_closed_by_an_index(void) {
    struct node *free_list = NULL;
    for (int i = 0; i < 16; i++)
        pool[i].next = free_list, free_list = &pool[i];
    pool[0].next = free_list;
    for (struct node *at = free_list; at; at = at->next) //= total none
        ;
}

static void walks_all(struct node **lists, int count) {
    for (int i = 0; i < count; i++)
        length(lists[i]);
}

void hands_over_a_ring(struct node *node) { //= unknown
    node->next = node;
    walks_all(&node, 1);
}

static struct node *replaced(struct node *old) {
    struct node *result = malloc(sizeof *result);
    set(&result, old);
    return result;
}

void tied_through_a_node_that_is_not_new(struct node *list) {
    replaced(list)->next = list;
    for (; list; list = list->next) //= each none
        ;
}
