#include <stddef.h>

struct node { struct node *next; };
int ready(void);

void partitions(struct node *list) {
    struct node *lead = list, *trail = list;
    while (lead != NULL) {
        lead = lead->next;
        if (ready())
            while (trail != lead)
                trail = trail->next;
    }
}

int every_third(const int *values, int n) {
    int sum = 0;
    for (int i = 0; i < n; i += 3)
        sum += values[i];
    return sum;
}
