#include <assert.h>
#include <stdlib.h>

struct node { struct node *next; };

void build_and_free(int n) {
    struct node *list = NULL;
    int count = 0;
    for (int i = 0; i < n; i++) {
        struct node *fresh = malloc(sizeof *fresh);
        if (fresh == NULL)
            break;
        fresh->next = list;
        list = fresh;
        count++;
    }
    while (list != NULL) {
        struct node *rest = list->next;
        free(list);
        list = rest;
        count--;
    }
    assert(count == 0);
}
