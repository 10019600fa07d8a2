/* Answers that rest on an assumption say so, and callers that break it get no answer. */
#include <assert.h>
#include <stdlib.h>

struct job { int failed, done, least, forwards; };
struct node { struct node *next; };
void update(const struct job *);
int restarts;

void dead_branch(struct job *job) {
    job->failed = 0;
    update(job);
    if (job->failed)
        for (unsigned char c = 0; c < 300; c++) //= each none; quiet
            ;
}

void never_restarts(struct job *job, int n) {
    job->failed = 0;
    update(job);
    for (int i = 0; i < n; i++) //= each n; assumes callee
        if (job->failed)
            i = 0;
}

void always_done(struct job *job, int n) {
    job->done = 1;
    update(job);
    for (int i = 0; i < n || !job->done; i++) //= each n; assumes callee
        ;
}

void checked_by_a_flag(struct job *job, int n) {
    job->failed = 0;
    if (n < 0)
        job->failed = 1;
    update(job);
    if (!job->failed)
        for (int i = 0; i != n; i++) //= bounded; assumes callee
            ;
}

void checked_against_a_field(struct job *job, int n) {
    job->least = 0;
    update(job);
    if (n >= job->least)
        for (int i = 0; i != n; i++) //= bounded; assumes callee
            ;
}

void keeps_its_direction(struct job *job, int i, int n) {
    while (0 < i && i < n) { //= bounded; assumes callee
        update(job);
        i += job->forwards ? 1 : -1;
    }
}

void leaves_early(struct job *job, int n) {
    job->failed = 0;
    for (int i = 0; i < n; i++) { //= each n; assumes nothing
        update(job);
        if (job->failed)
            break;
    }
}

static void scan(int *seen, int n) {
    restarts = 0;
    *seen = 1;
    for (int i = 0; i < n; i++) //= each none
        if (restarts)
            i = 0;
}

void scans_for_ever(void) { //= unknown; cost none
    scan(&restarts, 5);
}

static void count_in(int *counter, int *other) {
    for (*counter = 0; *counter < 5; ++*counter)
        *other = 0;
}

void counts_for_ever(void) { //= unknown
    int both;
    count_in(&both, &both);
}

static void repeat(void (*action)(void)) {
    for (restarts = 0; restarts < 5; restarts++)
        action();
}

static void start_over(void) { restarts = 0; }

void repeats_for_ever(void) { //= unknown
    repeat(start_over);
}

static void for_each(struct node *list, void (*visit)(struct node *)) {
    for (; list; list = list->next)
        visit(list);
}

static void clone(struct node *node) {
    struct node *copy = malloc(sizeof *copy);
    *copy = *node;
    node->next = copy;
}

void clones_for_ever(struct node *list) { //= unknown; cost none
    for_each(list, clone);
}

static void spin(void) {
    for (int i = 0; i < 1000; i++)
        ;
}

static const struct methods { void (*run)(void); } spinning = {spin};
static void dispatch(const struct methods *methods) { methods->run(); }

void through_a_table(void) { //= cost 1000
    dispatch(&spinning);
}

void asserts(struct job *job, int *first, int *second) {
    *first = 1;
    assert(*first == 1); //= proved
    *second = 2;
    assert(*first == 1); //= unproved
    job->done = 1;
    update(job);
    assert(job->done); //= unproved
}

struct object { const struct methods *methods; };
static void use(struct object *object) { object->methods->run(); }

void through_an_object(void) { //= cost 1000
    struct object object = {&spinning};
    use(&object);
}

static void (*hook)(void);
static void install(void (*action)(void)) { hook = action; }

void through_a_registered_hook(void) { //= cost 1000
    install(spin);
    hook();
}

struct pointers { int *counter, *other; };
static void count_through(struct pointers *both) { count_in(both->counter, both->other); }

void aliases_in_a_record(void) { //= unknown
    int one;
    struct pointers both = {&one, &one};
    count_through(&both);
}
