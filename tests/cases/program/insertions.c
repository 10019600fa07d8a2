/* A node that is linked in closes no cycle, unless it is in the list already. */
#include <stdlib.h>

struct item { int key; struct item *next; };
struct list { struct item *first, **end; };

void note(int key);

static void link_last(struct list *list, struct item *item) {
    for (int i = 0; i < 3; i++)
        note(item->key);
    item->next = NULL;
    *list->end = item;
    list->end = &item->next;
}

static struct item *made(void) { return calloc(1, sizeof(struct item)); }

void after_a_new_node(struct list *list) {
    struct item *item = made();
    link_last(list, item);
    for (struct item *it = list->first; it; it = it->next) //= bounded
        ;
}

void after_linking_it_twice(struct list *list) {
    struct item *item = made();
    link_last(list, item);
    link_last(list, item);
    for (struct item *it = list->first; it; it = it->next) //= each none
        ;
}

void after_linking_it_in_a_loop(struct list *list, int n) {
    struct item *item = made();
    while (n-- > 0)
        link_last(list, item);
    for (struct item *it = list->first; it; it = it->next) //= each none
        ;
}

void after_linking_a_member(struct list *list) {
    link_last(list, list->first);
    for (struct item *it = list->first; it; it = it->next) //= each none
        ;
}

static void close_ring(struct list *list) {
    struct item *item = made();
    item->next = list->first;
    *list->end = item;
}

void after_closing_a_ring(struct list *list) {
    close_ring(list);
    for (struct item *it = list->first; it; it = it->next) //= each none
        ;
}
