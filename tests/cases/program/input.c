/* A loop is external only where input reaches the exit that ends it. */
#include <stdio.h>
#include <time.h>

struct reader { int letter, noted_at; };
struct batch { int size; };

static unsigned scrambled(struct reader *r, unsigned x) { r->noted_at = time(NULL); return x * x + 3u; }
static int has_more(void) { if (getchar() == EOF) return 0; return 1; }
static void advance(struct reader *r) { r->letter = getchar(); }
static int extend(struct batch *b) { b->size++; return getchar(); }

void notes_the_time(struct reader *r, unsigned x) {
    while ((x = scrambled(r, x)) % 5) //= unknown
        ;
}

void chosen_by_input(void) {
    while (has_more()) //= external
        ;
}

void stored_in_a_field(struct reader *r) {
    while (r->letter != EOF) //= external
        advance(r);
}

void only_an_early_exit_reads(struct batch *b) {
    for (int i = 0; i < b->size; i++) //= unknown
        if (extend(b) == 'q')
            break;
}
