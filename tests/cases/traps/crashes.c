/* The iteration in which a program crashes has started, so it counts. */
#include <stddef.h>

struct node { struct node *next; int value; };

struct node *nth(struct node *p, int n) {
    for (int i = 0; i < n; i++) //= each n; assumes nothing
        p = p->next;
    return p;
}

void two_steps_for_one_test(struct node *p) {
    while (p) //= each ⌊len(p)/2⌋ + 1
        p = p->next->next;
}

void moves_before_it_tests(void) {
    struct node *p = NULL;
    do //= each 1
        p = p->next;
    while (p);
}

unsigned divides_by_zero(unsigned sum) {
    unsigned by = 0;
    do //= each 1
        sum /= by;
    while (sum > 5);
    return sum;
}

void runs_off_its_array(int (*more)(void)) {
    int seen[10], count = 0;
    while (more()) //= each 11
        seen[count++] = 1;
}
