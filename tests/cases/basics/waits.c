/* Loops that others end, and states that the program itself may rule out: no warning. */
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

int ready;
atomic_int lock;
struct machine { int state, left; };

void sleeps(void) {
    while (!ready) //= external; quiet
        sleep(1);
}

void waits(pthread_cond_t *changed, pthread_mutex_t *mutex) {
    while (!ready) //= external; quiet
        pthread_cond_wait(changed, mutex);
}

void spins(void) {
    while (atomic_exchange(&lock, 1)) //= external; quiet
        ;
}

void spins_on_a_plain_variable(void) {
    while (!ready) //= warn nonterminating-loop
        ;
}

void static_is_no_input(void) {
    static int depth;
    while (depth > 5) //= quiet
        ;
}

void state_machine(struct machine *m) {
    while (m->left > 0) { //= unknown; quiet
        if (m->state == 1)
            m->left--, m->state = 2;
        if (m->state == 2)
            m->left--, m->state = 1;
    }
}
