/* Null pointers, lost memory and cycles, shown only where a run has them. */
#include "nodes.h"

void keep(struct cell *list);

void second_of_one(void) {
    struct cell *only = cell(1, NULL);
    only->next->value = 2; //= warn null-dereference
    free(only);
}

/* That the list is long enough is the caller's duty. */
int second_of_any(const struct cell *list) {
    return list->next->value; //= quiet
}

struct cell *skips_by_contract(int n, int skipped) {
    struct cell *list = cells(n), *p = list;
    for (; skipped > 0; skipped--)
        p = p->next; //= quiet
    return list;
}

struct cell *unchecked_allocation(struct cell *next) {
    struct cell *made = malloc(sizeof *made);
    made->next = next; //= quiet
    return made;
}

struct cell *cut_short(int n) {
    struct cell *list = cells(n);
    if (list)
        list->next = NULL; //= warn memory-leak
    return list;
}

void frees_only_the_first(int n) {
    struct cell *list = cells(n);
    free(list); //= warn memory-leak
}

void never_freed(void) {
    struct cell *list = cell(1, NULL); //= warn memory-leak
    list->next = NULL;
}

void handed_on(int n) {
    keep(cells(n)); //= quiet
}

void stored_for_the_caller(struct cell *list, struct cell **out) {
    list->next = cell(1, list->next); //= quiet
    *out = cells(3); //= quiet
}

struct cell *always_one_short(void) {
    struct cell *list = cell(1, cell(2, NULL));
    int count = 0;
    for (struct cell *p = list->next; p; p = p->next)
        count++;
    assert(count == 2); //= warn assertion-fails
    return list;
}

void closed_by_the_function(struct cell *list) {
    if (!list || !list->next)
        return;
    list->next->next = list;
    for (struct cell *p = list; p; p = p->next) //= warn nonterminating-loop
        ;
}

int past_the_end(const struct cell *p) {
    while (p)
        p = p->next;
    return p->value; //= warn null-dereference
}

void give_up(const char *why);

struct cell *checked_by_an_unknown_function(int n) {
    struct cell *list = cells(n);
    if (!list)
        give_up("empty");
    list->value = 1; //= quiet
    return list;
}

void links_an_array(void) {
    struct node *nodes = calloc(4, sizeof *nodes);
    if (!nodes)
        return;
    for (int i = 0; i < 3; i++)
        nodes[i].next = &nodes[i + 1];
    nodes[0].next->next = NULL; //= quiet
    free(nodes);
}

long write(int, const void *, unsigned long);

void posts_through_a_pipe(int pipe) {
    struct node *job = malloc(sizeof *job); //= quiet
    if (!job)
        return;
    job->next = NULL;
    write(pipe, &job, sizeof job);
}

void round_robin(struct node *task) {
    for (;;)
        task = task->next; //= quiet
}

enum kind { SMALL, LARGE };

void one_of_its_kinds(enum kind kind) {
    struct cell *made = NULL;
    switch (kind) {
    case SMALL: made = cell(1, NULL); break;
    case LARGE: made = cell(2, NULL); break;
    }
    made->value++; //= quiet
    free(made);
}

struct queue { struct node *head; int count; };

void drains_by_its_count(struct queue *queue) {
    while (queue->count > 0) //= quiet
        if (queue->head)
            queue->head = queue->head->next, queue->count--;
}
