/* Runs translated listings through all their choices, and holds their counts against the bounds and the source's loops.
   Each line of output is `listing EVENT LINE TEXT`. */
#include "runtime.h"

#include <stdio.h>

#define UNCHECKED __attribute__((no_sanitize("kernel-address", "undefined")))
#define OPEN ((exact)1 << 100)
enum { MOST_NAMES = 32, MOST_CHOICES = 400, MOST_PATHS = 300, MOST_ROUNDS = 3000, MOST_STAYS = 48, SEEN = 1 << 12 };

/* One entry of a source loop, or one call of its function. `most` is the count of the listing's longest run. */
struct stay { int line, is_open, is_complete, has_choice; long count, most, limit; };

static struct {
    exact v[MOST_NAMES];
    long number, name_count, count, rounds;
    /* The path at hand, of which the first `fixed` choices are those of the path before it. */
    int taken[MOST_CHOICES], options[MOST_CHOICES], depth, fixed;
    /* Whether the search leaves out no run. */
    int is_complete, has_choice;
    unsigned long seen[SEEN];
    void *end[5];
} search;

UNCHECKED static _Noreturn void end_path(void) { __builtin_longjmp(search.end, 1); }
UNCHECKED static void give_up(void) { search.is_complete = 0, end_path(); }
UNCHECKED static int tick(void) { return ++search.count, 1; }
UNCHECKED static int has_fuel(void) { return ++search.rounds > MOST_ROUNDS ? give_up(), 0 : 1; }
#define assume(condition) ((condition) ? (void)0 : end_path())

#define MIX(hash, value) ({ unsigned long own_ = ((hash) + (value) + 1) * 0x9E3779B97F4A7C15UL; own_ ^ own_ >> 29; })

/* A path that comes to a choice in a state that has been seen there has nothing new ahead. */
UNCHECKED static int choose(int place, int options) {
    search.has_choice = 1;
    if (search.depth == MOST_CHOICES)
        give_up();
    if (search.depth >= search.fixed) {
        unsigned long hash = MIX(MIX(MIX(0UL, search.number), place), search.count);
        for (int at = 0; at < search.name_count; at++)
            hash = MIX(hash, search.v[at]);
        unsigned long *slot = &search.seen[hash >> 52];
        if (*slot == hash)
            end_path();
        *slot = hash, search.taken[search.depth] = 0, search.options[search.depth] = options;
    }
    return search.taken[search.depth++];
}

/* A wide range is sampled: at its ends, and around 0 and the letters of the test's strings. */
UNCHECKED static exact pick(int place, exact least, exact most) {
    assume(least <= most);
    if (most - least < 16)
        return most - choose(place, most - least + 1);
    const exact samples[] = {most, least, most - 1, least + 1, 1, 0, -1, 'a', ' '};
    exact value = samples[choose(place, sizeof samples / sizeof *samples)];
    search.is_complete = 0;
    value = value > OPEN / 2 ? (least > 0 ? least : 0) + 50 : value < -OPEN / 2 ? (most < 0 ? most : 0) - 50 : value;
    assume(least <= value && value <= most);
    return value;
}

#define either() (!choose(__COUNTER__, 2))
#define between(least, most) pick(__COUNTER__, least, most)
#define floor_div op_div_floor

UNCHECKED static exact wrap(int bits, int is_signed, exact value) {
    exact size = (exact)1 << bits, low = value & (size - 1);
    return is_signed && low >= size / 2 ? low - size : low;
}

UNCHECKED static void run_path(void (*listing)(exact *)) {
    if (!__builtin_setjmp(search.end))
        listing(search.v);
}

UNCHECKED static void explore(struct stay *stay, void (*listing)(exact *), const exact *inputs, long limit) {
    search.number++, search.is_complete = 1, search.has_choice = search.fixed = search.rounds = 0;
    for (int paths = 0; paths == 0 || search.fixed > 0; paths++) {
        if (paths == MOST_PATHS || search.rounds > MOST_ROUNDS || (limit != NO_CLAIM && stay->most > limit)) {
            search.is_complete = 0;
            break;
        }
        for (int at = 0; at < search.name_count; at++)
            search.v[at] = inputs[at];
        search.count = search.depth = 0;
        run_path(listing);
        stay->most = search.count > stay->most ? search.count : stay->most;
        for (search.fixed = search.depth; search.fixed > 0; search.fixed--)
            if (++search.taken[search.fixed - 1] < search.options[search.fixed - 1])
                break;
    }
    stay->is_complete = search.is_complete, stay->has_choice = search.has_choice;
}

/* Not called where the run stops at undefined behaviour. */
UNCHECKED static void close_stay(struct stay *stay) {
    if (!stay->is_open)
        return;
    if (stay->limit != NO_CLAIM && stay->most > stay->limit)
        printf("listing exceeds %d it counts %ld, the bound is %ld\n", stay->line, stay->most, stay->limit);
    int is_exact = stay->is_complete && !stay->has_choice;
    const char *event = stay->count > stay->most ? (stay->is_complete ? "falls_short" : "undecided")
                        : !is_exact              ? "reaches"
                        : stay->count < stay->most ? "differs" : "equals";
    printf("listing %s %d the source counts %ld, the listing %ld\n", event, stay->line, stay->count, stay->most);
    stay->is_open = 0;
}

UNCHECKED static void open_stay(struct stay *stay, void (*listing)(exact *), const exact *inputs, long limit) {
    *stay = (struct stay){.line = stay->line, .is_open = 1, .limit = limit};
    explore(stay, listing, inputs, limit);
}

/* `limit` is NO_CLAIM where the bound does not speak of these inputs. A loop without a bound has `is_bounded` 0. */
#define OPEN_STAY(stay, listing, is_bounded, limit, ...) ({ \
    static int stays_; \
    close_stay(&stay); \
    long limit_ = stays_ < MOST_STAYS ? limit : NO_CLAIM; \
    if (limit_ != NO_CLAIM && limit_ < MOST_ROUNDS / 2) { \
        exact inputs_[MOST_NAMES]; \
        int at_ = 0; \
        __VA_ARGS__ \
        search.name_count = at_; \
        if (settle_claim(0) != NO_CLAIM) \
            stays_++, open_stay(&stay, listing, inputs_, is_bounded ? limit_ : NO_CLAIM); \
    } \
    0; })

#define VALUE(x) (__builtin_classify_type(x) == __builtin_classify_type(&search) \
    ? (exact)((long)(x) / ((long)((x) + 1) - (long)(x))) \
    : (exact)__builtin_choose_expr(__builtin_classify_type(x) == __builtin_classify_type(&search), 0, (x)))
#define LENGTH(p, to, link) measure(p, &(struct walk){0, 1, {offsetof(typeof(*(p)), link)}, to, -1})
#define TREE(p, to, adds) \
    measure(p, &(struct walk){adds, 2, \
        {0, _Generic(*(p), struct node: offsetof(struct node, child), default: offsetof(struct tree, right))}, to, -1})
