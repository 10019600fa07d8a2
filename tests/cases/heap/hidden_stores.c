/* Links that are written under another name. No total may rest on the list as it was. */
#include <stdint.h>
#include "nodes.h"

#define WALK(list) for (struct cell *p = list; p; p = p->next)

void byte_by_byte(int n, struct cell *longer) {
    struct cell *list = cell(0, cells(n));
    for (size_t i = 0; i < sizeof *list; i++)
        ((char *)list)[i] = ((char *)longer)[i];
    WALK(list); //= total none
}

static void copy_bytes(void *to, const void *from, size_t count) {
    for (size_t i = 0; i < count; i++)
        ((char *)to)[i] = ((const char *)from)[i];
}

void by_a_copy_of_our_own(int n, struct cell *longer) {
    struct cell *list = cell(0, cells(n));
    copy_bytes(list, longer, sizeof *list);
    WALK(list); //= total none
}

void as_an_integer(int n, struct cell *longer) {
    struct cell *list = cell(0, cells(n));
    *(uintptr_t *)&list->next = (uintptr_t)longer;
    WALK(list); //= total none
}

void as_an_element(int n, int zero, struct cell *longer) {
    struct cell *list = cell(0, cells(n)), **links = &list->next;
    links[zero] = longer;
    WALK(list); //= total none
}
