/* What a callee stores on a path that never returns, its caller does not feel. A caller that a jump lands in does. */
#include <setjmp.h>
#include <stdlib.h>

struct job { int size, spare; jmp_buf *back; };

static void give_up(struct job *job) { job->size = 99; exit(0); }
static void check(struct job *job, int value) { if (value < 0) give_up(job); }

void only_before_exit(struct job *job) {
    for (int i = 0; i < job->size; i++) //= total job->size; assumes nothing
        check(job, i);
}

static void fail(struct job *job) { job->size += job->size < 20; longjmp(*job->back, 1); }
static void step(struct job *job, int value) { if (value % 2 == 0) fail(job); }

static void protect(struct job *job, int value) {
    jmp_buf back;
    job->back = &back;
    if (!setjmp(back))
        step(job, value);
}

void before_a_jump_that_is_caught(struct job *job) {
    for (int i = 0; i < job->size; i++) //= total none
        protect(job, 0);
    for (int i = 0; i < job->spare; i++) //= each job->spare
        protect(job, 0);
}

static void protect_action(struct job *job, void (*action)(struct job *)) {
    jmp_buf back;
    job->back = &back;
    if (!setjmp(back))
        action(job);
}

void in_a_callback_that_jumps(struct job *job) {
    for (int i = 0; i < job->size; i++) //= total none
        protect_action(job, fail);
}

static void out_of_memory(void) { for (;;) if (lrand48() % 2) abort(); }
static void (*handler)(void) = out_of_memory;

void *allocate(size_t size) { //= cost 0; assumes callee
    void *block = malloc(size);
    if (!block)
        handler();
    return block;
}

int main(void) {
    struct job job = {lrand48() % 4, lrand48() % 4, NULL};
    only_before_exit(&job);
    (lrand48() % 2 ? before_a_jump_that_is_caught : in_a_callback_that_jumps)(&job);
    return 0;
}
