/* Loops as real code writes them, one program to a paragraph. Each loop must have a listing. */

int name(const char *text) {
    const char **cursor = &text;
    int sum = 0;
    while (**cursor >= 'a' && sum < 1000) { sum += *((*cursor)++); }
    return sum;
}

static int is_letter(int c) { return 'a' <= c && c <= 'z'; }
int word(const char *text) {
    int sum = 0;
    if (!is_letter(*text)) { return -1; }
    do { sum = sum * 2 + (*(text++) - 'a'); } while (is_letter(*text) && sum <= 500);
    return sum;
}

int fields_of(const char *s) {
    int count = 0;
    const char *comma;
    while ((comma = strchr(s, ',')) != NULL) { count++; s = comma + 1; }
    return count;
}

int length(const char *s) { int i = 0; while (s[i] != 0) { i++; } return i; }

int blanks(const char *s) { int count = 0; while (*s == ' ' || *s == ',') { s++; count++; } return count; }

int hash(const char *s) { int h = 0; int c; while ((c = *s++)) { h ^= c; } return h; }

int commas(const char *s) { int count = 0; for (size_t i = 0; i < strlen(s); i++) { count += s[i] == ','; } return count; }

int escapes(const char *s) { int count = 0; while (*s) { if (*s == '\\' && s[1]) { s++; } s++; count++; } return count; }

int sum(int *begin, int *end) { int all = 0; for (int *p = begin; p < end; p++) { all += *p; } return all; }

int until_zero(int *p) { int count = 0; while (*p) { p++; count++; } return count; }

int find(int *a, int n, int key) { for (int i = 0; i < n; i++) { if (a[i] == key) { return i; } } return -1; }

int thirds(int n) { int count = 0; for (int i = 0; i < n; i += 3) { count++; } return count; }

int exactly(int n) { int count = 0; for (int i = 0; i != n; i++) { count++; } return count; }

int countdown(unsigned n) { int count = 0; while (n--) { count++; } return count; }

int at_least_once(int n) { int i = 0; do { } while (++i < n); return i; }

int unrolled(unsigned n) { int count = 0; while (n >= 4) { n--; n--; count++; n -= 2; } return count; }

int fields(struct box *b) { int count = 0; for (int i = b->used; i < b->size; i++) { count++; } return count; }

int digits(int n) { int count = 0; while (n > 0) { n /= 10; count++; } return count; }

int bits(unsigned x) { int count = 0; while (x) { x &= x - 1; count++; } return count; }

int doublings(int n) { int count = 0; for (int i = 1; i < n; i *= 2) { count++; } return count; }

int search(int n, int key) {
    int low = 0;
    int high = n;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (middle * 3 < key) { low = middle + 1; } else { high = middle; }
    }
    return low;
}

int chunks(int n) { int count = 0; while (n > 0) { int part = n > 8 ? 8 : n; n -= part; count++; } return count; }

int settle(int n) { int done = 0; int i = 0; while (!done) { i++; if (i >= n) { done = 1; } } return i; }

int retry(int n) { int tries = 0; again:; tries++; if (tries < n) { goto again; } return tries; }

int nodes(struct node *p) { int count = 0; for (; p; p = p->next) { count++; } return count; }

struct node *last(struct node *p) { if (!p) { return p; } while (p->next) { p = p->next; } return p; }

struct node *reverse(struct node *p) {
    struct node *done = NULL;
    while (p) { struct node *next = p->next; p->next = done; done = p; p = next; }
    return done;
}

int depth(struct tree *t, int key) {
    int count = 0;
    while (t && t->key != key) { if (key < t->key) { t = t->left; } else { t = t->right; } count++; }
    return count;
}

int table(int n, int m) { int count = 0; for (int i = 0; i < n; i++) { for (int j = 0; j < m; j++) { count++; } } return count; }

int triangle(int n) { int count = 0; for (int i = 0; i < n; i++) { for (int j = i; j < n; j++) { count++; } } return count; }

void stack(int n) {
    int top = 0;
    for (int i = 0; i < n; i++) { top++; while (top > 0 && input()) { top--; } }
}

void partitions(struct node *list) {
    struct node *lead = list;
    struct node *trail = list;
    while (lead != NULL) { lead = lead->next; if (input()) { while (trail != lead) { trail = trail->next; } } }
}

int words(const char *s) {
    int count = 0;
    while (*s) { while (*s == 'a' || *s == 'b') { s++; } if (*s) { s++; } count++; }
    return count;
}

int jump_into_a_loop(int n) {
    int rounds = 8;
    switch (n % 2) { case 0:; do { n++; case 1:; } while (--rounds > 0); }
    return n;
}
