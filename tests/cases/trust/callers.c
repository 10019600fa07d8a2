/* An assumption falls where the code in sight breaks it, and stays where nothing does. */
struct network { int *hops; };

static void reroute(struct network *net, int node) {
    if (net->hops[node] < 20)
        net->hops[node]++;
}

void callee_stores_to_the_same_path(struct network *net) {
    for (int i = 0; i < net->hops[0]; i++) //= each max(20 - *net->hops, 0) + max(*net->hops, 0)
        reroute(net, 0);
}

static struct { int waiting; } lobby;

static void admit(int *counted) {
    for (int i = 0; i < lobby.waiting; i++) //= each none
        if (i < 20)
            ++*counted;
}

static void admit_others(int *counted) {
    for (int i = 0; i < lobby.waiting; i++) //= each lobby.waiting; assumes no-alias
        if (i < 20)
            ++*counted;
}

static void relay(int *counted) { admit(counted); } //= cost none

void opens(void) { //= cost none
    int own = 0;
    admit_others(&own);
    relay(&lobby.waiting);
}

struct gauge { int level; };

static void chase(const int *limit, int *counter) {
    for (int i = 0; i < *limit; i++) //= each none
        if (i < 20)
            ++*counter;
}

static void chase_level(struct gauge **gauge, int *counter) { //= cost none
    int *level = &(*gauge)->level;
    chase(level, counter);
}

void hands_in_the_same_field(struct gauge **gauge) { chase_level(gauge, &(*gauge)->level); }

static int backlog, served;

static void more_work(void) {
    if (backlog < 20)
        backlog++;
}

static void note(void) { served = 1; }

static void each_job(void (*visit)(void)) {
    for (int i = 0; i < backlog; i++) //= each none
        visit();
}

void passes_a_callback(void) { each_job(more_work); }

static void two_pointers_of_one_name(int is_busy) {
    { void (*act)(void) = note; if (is_busy) act = note; act(); }
    { void (*act)(void) = note; if (is_busy) act = more_work; act(); }
}

static void choose(void (**act)(void)) { *act = more_work; }

static void pointer_set_by_its_address(void) {
    void (*act)(void) = note;
    choose(&act);
    act();
}

void calls_through_pointers(int is_busy) {
    for (int i = 0; i < backlog; i++) //= each none; quiet
        two_pointers_of_one_name(is_busy);
    for (int i = 0; i < backlog; i++) //= each none; quiet
        pointer_set_by_its_address();
}

struct lexer { int token; };
void advance(struct lexer *lexer);
void trace(const struct lexer *lexer);

void unknown_function_is_handed_the_limit(struct lexer *lexer) {
    for (int i = 0; i < lexer->token; i++) //= each none
        advance(lexer);
    for (int i = 0; i < lexer->token; i++) //= each lexer->token; assumes callee
        trace(lexer);
}

void reload(void);
int count;

void no_loop_is_assumed_dead(void) {
    count = 0;
    reload();
    for (int i = 0; i < count; i++) //= each count; assumes nothing
        ;
}

struct methods { void (*run)(void); };
static int quota;
static void rest(void) {}
static void raise_quota(void) { quota = 20; }

void field_set_by_its_address(void) {
    struct methods methods = {rest};
    void (**slot)(void) = &methods.run;
    *slot = raise_quota;
    quota = 1;
    methods.run();
    for (int i = 0; i < quota; i++) //= each quota
        ;
}

static void ends_only_by_an_alias(int *tested, int *stepped) {
    for (*tested = 0; *tested < 4; *stepped += 2) {}
}

void goes_on_after_the_call(int n) {
    int j;
    ends_only_by_an_alias(&j, &j);
    for (int i = 0; i < n; i++) //= each n
        ;
}

static struct { int open, shut; } doors;

static void open_more(int **slot) {
    for (int i = 0; i < 2; i++)
        ++**slot;
}

static void field_in_a_slot(int *given) {
    int *own = &doors.open;
    *own = 1;
    open_more(&given);
    for (int i = 0; i < *own; i++) //= each *own
        ;
}

void passes_the_field(void) { field_in_a_slot(&doors.open); }
