/* Random inputs. They depend only on the number of the run, so a program fails alone as it did in its batch. */

enum { ARRAY_LENGTH = 48, STRING_ROOM = 160 };

static unsigned long long random_state;
/* The last of each kind, which a run that breaks `no-alias` hands out again. */
static struct { int *array; char *string; struct box *box; struct node *list; } last;

static long below(long limit) {
    random_state = random_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (random_state >> 33) % limit;
}

static int has_small_inputs(void) { return run % 2 == 0; }

static void reset_inputs(void) {
    random_state = run * 0x9E3779B97F4A7C15ULL;
    memset(&last, 0, sizeof last);
    broken = is_closed ? 0 : run % 10 == 8 ? NO_ALIAS : run % 20 == 6 ? ACYCLIC : 0;
}

long some_integer(void) {
    static const long EDGES[] = {127, 128, 255, 256, 32767, 65535, 65536, 2147483647, 4294967295, 1000, 64};
    if (has_small_inputs() || below(3) == 0)
        return below(4) ? below(11) : below(9) - 6;
    if (below(2))
        return below(90) - 20;
    long edge = EDGES[below(sizeof EDGES / sizeof *EDGES)] + below(5) - 2;
    return below(4) ? edge : -edge;
}

static long some_length(void) { return below(3) ? below(5) : below(12); }

long some_offset(void) {
    long offset = some_length();
    return note(" start + %ld", offset), offset;
}

/* Some runs never see a zero, and some nothing else. */
int input(void) { return below(8) < run % 9 ? 0 : run % 3 ? 1 + below(4) : some_integer(); }
int __VERIFIER_nondet_int(void) { return input(); }

void fill(int *array, size_t length) {
    note(" {");
    for (size_t at = 0; at < length; at++) {
        array[at] = at + 1 == length ? 0 : below(12) - 2;
        if (at < 6)
            note("%d,", array[at]);
    }
    note("...}");
}

static int is_shared(const void *earlier) {
    if (!earlier || !(broken & NO_ALIAS))
        return 0;
    note(" (the same again)");
    return 1;
}

int *some_array(void) {
    if (last.box && is_shared(last.box))
        return &last.box->size;
    if (!is_shared(last.array))
        fill(last.array = allocate(ARRAY_LENGTH * sizeof(int)), ARRAY_LENGTH);
    return last.array;
}

char *some_string(void) {
    if (is_shared(last.string))
        return last.string;
    char *string = allocate(STRING_ROOM);
    long length = some_length();
    /* What lies behind the terminator matters to a scan that skips it. */
    for (long at = 0; at < length + 9; at++)
        string[at] = at == length ? 0 : "ab ,\\\xe9"[below(6)];
    note(" \"%s\"", string);
    return last.string = string;
}

struct box *some_box(void) {
    if (is_shared(last.box))
        return last.box;
    struct box *box = allocate(sizeof *box);
    *box = (struct box){some_integer(), some_integer(), allocate(ARRAY_LENGTH * sizeof(int)), some_integer(), below(8)};
    note(" {size %d, used %d, small %d, bits %d}", box->size, box->used, box->small, box->bits);
    fill(box->data, ARRAY_LENGTH);
    return last.box = box;
}

static struct node *make_list(int levels) {
    struct node *first = NULL, *previous = NULL, **link = &first;
    note(" [");
    for (long length = levels ? some_length() : below(3); length > 0; length--) {
        struct node *node = *link = allocate(sizeof *node);
        *node = (struct node){.prev = previous, .value = below(6) - 1};
        note("%d,", node->value);
        node->child = levels && below(3) == 0 ? make_list(levels - 1) : NULL;
        previous = node, link = &node->next;
    }
    if (broken & ACYCLIC)
        *link = first;
    note(broken & ACYCLIC ? "cycle]" : "]");
    return first;
}

struct node *some_list(void) {
    if (!is_shared(last.list))
        return last.list = make_list(1);
    /* Two names for one list are neither apart nor, once it is changed, sure to end. */
    broken |= ACYCLIC;
    return last.list;
}

static struct tree *make_tree(long size, int least) {
    if (size == 0)
        return note("."), NULL;
    struct tree *tree = allocate(sizeof *tree);
    long left = below(size);
    note("(");
    tree->left = make_tree(left, least);
    note("%d", tree->key = least + left);
    tree->right = make_tree(size - 1 - left, least + left + 1);
    note(")");
    return tree;
}

struct tree *some_tree(void) { return note(" "), make_tree(some_length(), 0); }
