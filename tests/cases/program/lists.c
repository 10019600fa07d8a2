/* Lists of one type, which only their containers tell apart. */
#include <stdlib.h>

struct item { int is_stale; struct item *next, *prev; };
struct list { struct item *first, *last; };
struct session { struct list *waiting, *replies, *alias; };

static struct list *new_list(void) { return calloc(1, sizeof(struct list)); }

static void link_last(struct list *list, struct item *item) {
    item->next = NULL, item->prev = list->last;
    if (list->last)
        list->last->next = item;
    else
        list->first = item;
    list->last = item;
}

static int budget;

static void add(struct list *list) {
    struct item *item = calloc(1, sizeof *item);
    if (!item)
        abort();
    item->is_stale = lrand48() % 2;
    link_last(list, item);
}

static void add_some(struct list *list) { if (budget-- > 0) add(list); }

static void drop(struct list *list, struct item *item) {
    if (item->prev)
        item->prev->next = item->next;
    else
        list->first = item->next;
    if (item->next)
        item->next->prev = item->prev;
    else
        list->last = item->prev;
}

void adds_to_another(struct session *s) {
    for (struct item *it = s->waiting->first; it; it = it->next) //= bounded; assumes no-alias
        add_some(s->replies);
}

void adds_to_the_same(struct session *s) {
    for (struct item *it = s->waiting->first; it; it = it->next) //= each none
        add_some(s->waiting);
}

void adds_by_another_name(struct session *s) {
    for (struct item *it = s->waiting->first; it; it = it->next) //= each none
        add_some(s->alias);
}

void drops_while_walking(struct list *list) {
    for (struct item *it = list->first, *later; it; it = later) { //= bounded; assumes acyclic
        later = it->next;
        if (it->is_stale)
            drop(list, it);
    }
}

static void refresh(struct list *list, struct item *item) { item->is_stale = 0, drop(list, item), link_last(list, item); }

void moves_to_the_end(struct list *list) {
    for (struct item *it = list->first, *later; it; it = later) { //= each none
        later = it->next;
        if (it->is_stale)
            refresh(list, it);
    }
}

int main(void) {
    struct session s = {new_list(), new_list(), NULL};
    s.alias = s.waiting;
    for (int n = lrand48() % 6; n > 0; n--)
        add(s.waiting);
    budget = 2, adds_to_another(&s);
    budget = 2, adds_to_the_same(&s);
    budget = 2, adds_by_another_name(&s);
    moves_to_the_end(s.waiting), drops_while_walking(s.replies);
    return 0;
}

struct chore { struct chore *next; int more; };
struct agenda { struct chore *head, **tail; };

static void add_chore(struct agenda *agenda) {
    struct chore *chore = calloc(1, sizeof *chore);
    struct chore ***tail = &agenda->tail;
    **tail = chore;
    agenda->tail = &chore->next;
}

void appends_through_the_address_of_the_tail(struct agenda *agenda) {
    for (struct chore *c = agenda->head; c; c = c->next) //= each none
        if (c->more)
            add_chore(agenda);
}

static void store_untyped(void ***link, struct chore *chore) { **link = chore; }

void closes_a_ring_through_an_untyped_link(struct chore *chore) {
    void **link = (void **)&chore->next;
    store_untyped(&link, chore);
    for (; chore; chore = chore->next) //= each none
        ;
}

struct route { struct chore *first; };

static void extend_route(struct route *route) {
    struct chore *last = route->first;
    while (last->next)
        last = last->next;
    last->next = calloc(1, sizeof *last);
}

void copy_route(struct route *copy, struct route *route) { *copy = *route; }

void two_routes_may_share_their_end(struct route *route, struct route *other) {
    for (struct chore *c = route->first; c; c = c->next) //= each none
        extend_route(other);
}

struct tour { struct chore *start; };
static struct chore *latest_tour;

void remember(struct tour *tour) { latest_tour = tour->start; }

void a_global_may_share_the_nodes(struct tour *tour) {
    for (struct chore *c = tour->start; c; c = c->next) { //= each none
        struct chore **end = &latest_tour;
        while (*end)
            end = &(*end)->next;
        *end = calloc(1, sizeof **end);
    }
}
