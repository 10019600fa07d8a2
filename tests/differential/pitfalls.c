/* Programs where the obvious answer is wrong, one to a paragraph, in the form that program.rs describes. */

void f(int n) { for (int i = n % 4; i < 4; i++) { } for (int i = n / 2; i < 0; i++) { } for (int i = n >> 1; i < 0; i++) { } }

void f(int n) { for (signed char c = n; c > -100; c -= 60) { } }

void f(int n) { _Bool b = n; for (int i = 0; i < b + 3; i++) { } }

void f(unsigned n, unsigned m) { for (unsigned i = 0; i < n - m; i++) { } }

void f(unsigned char n) { for (unsigned char i = n; i != 3; i += 2) { } }

void f(unsigned n) { for (unsigned i = 0; i <= n; i += 0x40000000) { } }

void f(unsigned n) { for (unsigned i = 1; i < n; i *= 2) { } }

void f(unsigned char n) { for (unsigned char i = 1; i <= n; i <<= 1) { } }

void f(long n) { for (int i = 0; i < (int)n; i++) { } for (short i = 0; i < n; i += 30000) { } }

void f(int n) { for (int i = 0; i < (n & -8); i++) { } for (int i = 0; i < (n|7); i++) { } for (int i = 0; i < (n ^ 5); i++) { } }

void f(int n) { while (n) { n /= 2; } }

void f(int n, int m) { for (int i = 0; i < n / m; i++) { } for (int i = 0; i < n % m; i++) { } }

void f(int n, int m) { for (int i = n; i < m; i++) { for (int j = i; j < 0; j++) { } for (int j = 0; j < i; j++) { } } }

void f(int n, int m) { for (int i = 0; i < n; i++) { do { } while (--m > 0); } }

void f(int n) { for (int i = 0; i < n; i++) { for (int j = 0; j < i * i; j++) { } for (int j = 0; j < (n - i) * (i - 3); j++) { } } }

void f(int n) { int i = 0; while (i++ < n) { int n = 3; while (n--) { } } }

int g; void f(int n) { int m = g; { int g = n; for (int i = 0; i < m; i++) { g++; } } }

int g; void h(void) { for (int i = 0; i < g; i++) { } } void f(int g) { h(); }

void h(int n) { while (n-- > 0) { } } void f(int n) { h(n++); h(n++); h((unsigned char)n); }

int g; int h(void) { return g++; } void f(int n) { for (g = 0; h() < n; ) { } for (int i = 0; i < g; i++) { } }

int g; void h(int *p) { *p += 5; for (int i = 0; i < g; i++) { } } void f(void) { h(&g); }

void h(int *p, int *q) { *p = 0; *q = 9; for (int i = 0; i < *p; i++) { } } void f(void) { int x = 0; h(&x, &x); }

int h(int *p, int *q) { *p = 1; *q = 9; return *p; } void f(void) { int x = 0; int n = h(&x, &x); while (n--) { } }

static int *kept; void keep(int *p) { kept = p; } void poke(void) { *kept += 1; }
void f(int n) { int m = n; int spare = 5; keep(&m); for (int i = 0; i < m; i++) { if (spare-- > 0) { poke(); } } }

static int g; static int *const alias = &g; void f(int n) { g = n; for (int i = 0; i < g; i++) { if (i < 3) { ++*alias; } } }

void f(int n) { int m = n; size_t address = (size_t)&m; *(int *)address += 4; for (int i = 0; i < m; i++) { } }

void f(int n) { int m = n; int *p = &m; int **pp = &p; **pp += 4; for (int i = 0; i < m; i++) { } }

void f(int n) { int m = n; int *ps[2] = {&m, &n}; *ps[n & 1] += 4; for (int i = 0; i < m; i++) { } }

void f(int n) { int m = n; struct box b = {0, 0, &m}; struct box c = b; c.data[0] += 4; for (int i = 0; i < m; i++) { } }

void f(struct box *b) { b->data = &b->size; for (int i = 0; i < b->size; i++) { if (i < 4) { b->data[0]++; } } }

void f(struct box *b) { int *p = &b->used; struct box *c = (struct box *)((char *)p - offsetof(struct box, used)); c->size += 3; for (int i = 0; i < b->size; i++) { } }

void f(struct box *b, struct box *c) { if (b == c) { for (int i = 0; i < b->size; i++) { if (i < 4) { c->size++; } } } }

void f(struct box *b, struct box *c) { for (int i = 0; i < b->size; i++) { if (i == 1) { b = c; } } }

void f(struct box *b) { b->bits = 9; for (int i = b->bits; i < 9; i++) { } }

void f(int *a, int n) { int k = 0; for (int i = 0; i < a[k]; i++) { k = i & 7; } }

void f(int *a, int n) { int m = a[0]; a++; for (int i = 0; i < a[0]; i++) { } for (int i = 0; i < m; i++) { } }

void f(int *a, int n) { a[n & 1] = 20; for (int i = 0; i < a[1]; i++) { } }

void f(int n) { int a[2][2] = {{1, 2}, {3, n}}; int *p = a[1]; p[1] += 3; for (int i = 0; i < a[1][1]; i++) { } }

void f(int n) { union pun u = {0}; u.low = n; for (int i = 0; i < u.whole; i++) { } u.whole = 258; for (int i = u.low; i < 9; i++) { } }

void f(int *a, int *end) { for (char *p = (char *)a; p != (char *)end; p += 2) { } }

void f(int *a, int n) { for (int *p = a + n; p-- != a; ) { } for (short *p = (short *)a; p < (short *)(a + n); p++) { } }

static const char t[] = "\x80\x81"; void f(void) { for (int i = t[0]; i < 0; i++) { } }

static const int t[8] = {5, 6}; void f(int n) { for (int i = t[n & 7]; i < 7; i++) { } }

void f(void) { const char *s = "ab\0cdefg"; for (s += 3; *s; s++) { } }

void f(char *s) { while (*s++) { } while (*s++) { } }

void f(char *s) { for (int i = 1; s[i]; i++) { } }

void f(char *s) { s[strlen(s)] = 'x'; for (; *s; s++) { } }

void f(char *s) { for (char *p = s; *p; p++) { p[1] = *p; if (p - s > 30) { break; } } }

void f(char *s) { char *d = s + 1; int n = 20; while (n-- && (*d++ = *s++)) { } }

void f(char *s) { for (int i = 0; (s[i] & 1); i++) { } for (int i = 0; s[i] - 'a' && i < 99; i++) { } }

void f(char *s) { int c = *s; while (c) { c = *s++; } }

void f(int *a) { for (unsigned char *p = (unsigned char *)a; *p; p++) { } }

void f(char *s) { for (unsigned char i = 0; s[i]; i += 128) { } }

void f(struct node *a) { for (struct node *p = a; p; p = p->next) { if (p->value == 1) { p->value = 0; *p = *a; } } }

void f(struct node *a) { if (a) { struct node copy = *a; copy.next = a; for (struct node *p = &copy; p; p = p->next) { } } }

void f(struct node *a) { if (a && a->next) { struct node **link = &a->next->next; *link = a; } for (; a; a = a->next) { } }

void f(struct node *a) { if (a && a->next) { memcpy(&a->next->next, &a, sizeof a); } for (; a; a = a->next) { } }

void f(struct node *a) { while (a) { a = a->value > 1 ? a->prev : a->next; } }

void f(struct node *a) { for (struct node *p = a; p; p = p->next) { for (struct node *c = p->child; c; c = c->next) { } } }

void f(struct node *a, struct node *b) { for (; a != b && a; a = a->next) { b = a; } }

struct node *head; void cut(void) { if (head) { head->next = head; } } void f(void) { cut(); for (struct node *p = head; p; p = p->next) { } }

void h(int n) { static int calls; if (calls++ < n) { h(n); } calls = 0; } void f(int n) { h(n); }

void h(int n, int *p) { int x = n; if (n > 0) { h(n - 1, &x); } *p += 3; for (int i = 0; i < x; i++) { } } void f(int n) { int y = 0; h(n, &y); }

int g; void h(void); static action next = h; void h(void) { if (g-- > 0) { next(); } } void f(void) { h(); }

void spin(void) { for (int i = 0; i < 9; i++) { } } void call(action a) { a(); } void f(void) { call(spin); }

int g; void up(void) { g += 2; } static const action table[1] = {up}; void f(int n) { g = n; table[0](); while (g-- > 0) { } }

void f(int n) { volatile int i = 0; for (; i < n; i++) { } }

void f(int n) { for (float x = 16777210; x < 16777210 + n; x++) { } }

void f(int n) { int m = n * 1.5; for (int i = 0; i < m; i++) { } }

void f(int n) { for (int i = 0; i < abs(n); i++) { } for (int i = 0; i < __builtin_popcount(n); i++) { } }

void f(int n) { int m = 0; __builtin_add_overflow(n, 4, &m); for (int i = 0; i < m; i++) { } }

void f(int n) { int m = n; __sync_fetch_and_add(&m, 4); for (int i = 0; i < m; i++) { } }

void f(int n) { int m = n; __asm__("" : "=r"(m) : "0"(n + 4)); for (int i = 0; i < m; i++) { } }

void f(int n) { int i = 0; while (i < n) { switch (i) { case 2 ... 4:; i += 1; continue; default:; i += 3; } } }

void f(void) { int x = 3; while (x != 0) { x = x == 3 ? 5 : x - 5; } unsigned char c = 1; while (c) { c += 3; } }

void f(void) { int x = 0; int *p = &x; while (x < 3) { ++*p; } int a[2] = {0}; while (!a[1]) { a[a[0]++] = 1; } }

void f(void) { int x = 7; if (x * x == 50) { while (x) { } } if ((x & 3) == 1) { while (x) { } } }

int next(int i) { if (i >= 3) { abort(); } return i + 1; } void f(void) { for (int i = 0; i < 9; ) { i = next(i); } }

unsigned share(unsigned n) { return 9 / n + n - 1 - 9 / n; } void f(void) { unsigned n = 3; for (int i = 0; i < 9; i++) { n = share(n); if (n > 5) { break; } } }

int count(int n) { int i = 0; while (i != n) { i++; } return i; } void f(int n) { int m = count(n); while (m-- > 0) { } }

int work(int n, int m) { while (m-- > 0) { } if (n < 0) { abort(); } return n; } void f(int n) { int k = work(n, -n); while (k-- > 0) { } }

void f(int n) { for (unsigned j = n / sizeof(int); j > 0; j--) { } }

void f(int n) { again:; int i = 0; goto second; first:; second:; if (i < n) { goto first; } goto again; }

void f(struct node *a) { struct node *p = a; do { p->next = NULL; p = p->next; } while (p != a); }

void f(struct node *a, struct node *b) { if (!a) { while (a != b) { a = a->next; } } }

static int g; static int *p; void aim(void) { p = &g; } void f(int n) { aim(); g = n; for (int i = 0; i < g; i++) { if (i < 3) { ++*p; } } }

static int g; void aim(struct box *b) { b->data = &g; } void f(struct box *b, int n) { aim(b); g = n; for (int i = 0; i < g; i++) { if (i < 3) { ++*b->data; } } }

void aim(struct box *b) { b->data = &b->size; } void f(struct box *b) { aim(b); for (int i = 0; i < b->size; i++) { if (i < 3) { ++*b->data; } } }

int *size_of(struct box *b) { return &b->size; } void f(struct box *b) { int *p = size_of(b); for (int i = 0; i < b->size; i++) { if (i < 3) { ++*p; } } }

void aim(int **to, int *at) { *to = at; } void f(struct box *b) { int *p = 0; aim(&p, &b->size); for (int i = 0; i < b->size; i++) { if (i < 3) { ++*p; } } }

static int g; static int *p = &g; void poke(void) { ++*p; } void f(int n) { g = n; for (int i = 0; i < g; i++) { if (i < 3) { poke(); } } }

static int g; static int *p; void poke(void) { ++*p; } void f(int n) { p = &g; g = n; for (int i = 0; i < g; i++) { if (i < 3) { poke(); } } }

static int *p; void poke(void) { ++*p; } void f(struct box *b) { p = &b->size; for (int i = 0; i < b->size; i++) { if (i < 3) { poke(); } } }

static int g; void run(int *p) { for (int i = 0; i < g; i++) { if (i < 3) { ++*p; } } } void f(int n) { int *q = &g; g = n; run(q); }

void run(struct box *b) { for (int i = 0; i < b->size; i++) { if (i < 3) { ++*b->data; } } } void f(int n) { struct box b = {n}; b.data = &b.size; run(&b); }

static action next; void spin(void) { for (int i = 0; i < 9; i++) { } } void choose(void) { next = spin; } void f(void) { choose(); next(); }

static action next; void spin(void) { for (int i = 0; i < 9; i++) { } } void go(void) { next(); } void f(void) { next = spin; go(); }

void spin(void) { for (int i = 0; i < 9; i++) { } } action choose(void) { return spin; } void f(void) { choose()(); }

void spin(void) { for (int i = 0; i < 9; i++) { } } void f(void) { action all[2] = {spin, spin}; action *p = all; p[1](); }

static int g; void up(void) { if (g < 20) { g++; } } void f(int n) { struct { action act; } o = {up}; g = n; for (int i = 0; i < g; i++) { o.act(); } }

void f(char *s) { char *t = s + strlen(s); t[0] = 'x'; t[1] = 0; while (*s) { s++; } }

void grow(char *s) { size_t n = strlen(s); if (n < 30) { s[n] = 'x'; s[n + 1] = 0; } } void f(char *s) { for (int i = 0; s[i]; i++) { grow(s); } }

static char *kept; void grow(void) { size_t n = strlen(kept); if (n < 30) { kept[n] = 'x'; kept[n + 1] = 0; } } void f(char *s) { kept = s; for (int i = 0; s[i]; i++) { grow(); } }

void join(char *d, char *s) { while (*s) { *d++ = *s++; if (*d == 0 && input()) { break; } } } void f(char *s) { join(s + 1, s); }

void f(struct node *a) { if (a) { void **link = (void **)&a->next; *link = a; } for (; a; a = a->next) { } }

void f(struct node *a) { if (a) { *(struct node **)a = a; } for (; a; a = a->next) { } }

void set(void **link, void *to) { *link = to; } void f(struct node *a) { if (a) { set((void **)&a->next, a); } for (; a; a = a->next) { } }

static struct node ring = {&ring}; void f(void) { for (struct node *p = &ring; p; p = p->next) { } }

static struct node ring = {&ring}; static struct node *head = &ring; void f(void) { for (struct node *p = head; p; p = p->next) { } }

void f(void) { struct node ring = {&ring}; for (struct node *p = &ring; p; p = p->next) { } }

void walk(struct node *p) { for (; p; p = p->next) { } } void tie(struct node *p) { p->next = p; } void f(struct node *a) { if (a) { tie(a); walk(a); } }

int h(int n) { if (n <= 0) { return 0; } for (int i = 0; i < 2; i++) { h(n - 1); } return 0; }

static const char t[3] = "abc"; static const char u[] = "defg"; void f(void) { char own[8] = "abc"; own[3] = 'x'; for (char *p = own; *p; p++) { } }

void f(int *a, int n) { int m = a[0]; for (int i = 0; i < a[0]; i++) { if (i < 3) { (a + n - n)[0]++; } } }

static int table[4]; void set(int *p, int i) { p[i] += 1; } void f(int n) { table[1] = n; for (int i = 0; i < table[1]; i++) { if (i < 3) { set(table, 1); } } }

void f(int n) { int a[4] = {n}; int *p = a; for (int i = 0; i < a[0]; i++) { if (i < 3) { memcpy(p, &(int){a[0] + 1}, sizeof(int)); } } }

struct box make(int *p) { struct box b = {0, 0, p}; return b; } void f(int n) { int m = n; struct box b = make(&m); for (int i = 0; i < m; i++) { if (i < 3) { ++*b.data; } } }

static size_t kept; void keep(int *p) { kept = (size_t)p; } void f(int n) { int m = n; keep(&m); for (int i = 0; i < m; i++) { if (i < 3) { ++*(int *)kept; } } }

static int *kept; void keep(int *p) { memcpy(&kept, &p, sizeof p); } void f(int n) { int m = n; keep(&m); for (int i = 0; i < m; i++) { if (i < 3) { ++*kept; } } }

static int *kept; void keep(size_t p) { kept = (int *)p; } void f(int n) { int m = n; keep((size_t)&m); for (int i = 0; i < m; i++) { if (i < 3) { ++*kept; } } }

static int *kept; void keep(int *p, int n) { if (n > 0) { keep(p, n - 1); } else { kept = p; } } void f(int n) { int m = n; keep(&m, 2); for (int i = 0; i < m; i++) { if (i < 3) { ++*kept; } } }

static int *kept[2]; void keep(int *p) { kept[1] = p; } void poke(void) { ++*kept[1]; } void f(int n) { int m = n; keep(&m); for (int i = 0; i < m; i++) { if (i < 3) { poke(); } } }

void poke(struct box *b) { ++*b->data; } void f(int n) { int m = n; struct box b = {0, 0, &m}; for (int i = 0; i < m; i++) { if (i < 3) { poke(&b); } } }

void poke(int **p) { ++**p; } void f(int n) { int m = n; int *p = &m; for (int i = 0; i < m; i++) { if (i < 3) { poke(&p); } } }

static void poke(struct box b) { ++*b.data; } void f(int n) { int m = n; struct box b = {0, 0, &m}; for (int i = 0; i < m; i++) { if (i < 3) { poke(b); } } }

int get(int n) { n += 2; return n; } void f(int n) { for (int i = 0; i < n + 9; ) { if (get(i) > n) { break; } i++; } }

int first(const char *s) { return *s++; } void f(char *s) { while (first(s) && input()) { s++; } }

void bump(int *p, int by) { *p += 1; *p += by; } void f(int n) { int i = 0; while (i < n && input() > -9) { bump(&i, i - i); } }

int count(void) { static int calls; return calls++ % 5; } void f(void) { while (count() < 4) { } }

void f(char *s) { for (char *p = s; (p = strchr(p, 'a')); ) { p++; strlen(s); } }

void f(char *s) { char *p = s; for (int i = 0; i < 5; i++) { p = strchr(s, 0); s = p - strlen(s); } }

int h(struct tree *t) { if (!t) { return 0; } h(t->left); h(t->left); return 0; }

int h(struct tree *t) { if (!t) { return 0; } if (t->left) { h(t->left->right); } h(t->left); h(t->right); return 0; }

int h(struct tree *t) { if (!t) { return 0; } h(t->left); t->right = t->left; h(t->right); return 0; }

float x; void down(void) { if (input() > 2) { x -= 1; } } void f(void) { for (x = 0; x < 4; x++) { down(); } }

void f(void) { for (float x = 0; x < 4; x++) { for (int i = 0; i < 2; i++) { } if (input()) { continue; } } }

void f(void) { int spare = 3; float x = 0; while (x < 4) { again:; x++; if (spare-- > 0) { goto again; } } }

void f(void) { int spare = 3; float x = 0; while (x < 4) { do { x--; } while (spare-- > 0); x += 2; } }

void outer_count_is_reused(char *s, char *t, int n) {
    char *p = t;
    for (; *p && *p != ','; p++) { for (int i = 0; i < n; i++) { strcat(s, "a"); } }
    n = strlen(t);
}

void limit_is_stored_over_its_source(int *a, int *out) { for (*out = ~a[0]; *out > 0; (*out)--) { } }

struct press { int kind; int count; };
struct scroll { int kind; int lines; };
union event { struct press press; struct scroll scroll; int words[3]; unsigned char bytes[12]; };
struct ctx { struct scroll *s; union event *e; int *w; };
static void f(struct ctx *c) { for (int k = 0; k < 2; k++) c->s->lines = 20; }
void closed(int n, int m) {
union event own = { {0, 1} };
union event *e = &own;
struct ctx c; c.s = &e->scroll; e->words[1] = 1; f(&c); for (int i = 0; i < e->words[1]; i++) {}
}

struct press { int kind; int count; };
struct scroll { int kind; int lines; };
union event { struct press press; struct scroll scroll; int words[3]; unsigned char bytes[12]; };
struct ctx { struct scroll *s; union event *e; int *w; };
static void f(struct ctx *c) { for (int k = 0; k < 2; k++) c->w[1] = 20; }
static void h(union event *e) { struct ctx c; c.w = e->words; e->press.count = 1; f(&c); for (int i = 0; i < e->press.count; i++) {} }
void closed(int n, int m) {
union event own = { {0, 1} };
union event *e = &own;
h(e);
}

struct press { int kind; int count; };
struct scroll { int kind; int lines; };
union event { struct press press; struct scroll scroll; int words[3]; unsigned char bytes[12]; };
struct ctx { struct scroll *s; union event *e; int *w; };
static struct scroll *kept;
static void f(void) { for (int k = 0; k < 2; k++) kept->lines = 20; }
static void h(union event *e) { kept = &e->scroll; e->words[1] = 1; f(); for (int i = 0; i < e->words[1]; i++) {} }
void closed(int n, int m) {
union event own = { {0, 1} };
union event *e = &own;
h(e);
}

struct a { int n; long x; };
struct b { int m; char y; };
static void f(struct a *a, struct b *b) { for (a->n = 0; a->n < 4; b->m += 2) {} }
void closed(int n, int m) { union { struct a a; struct b b; } u; f(&u.a, &u.b); for (int i = 0; i < n; i++) {} }

static int q;
struct o { void (*run)(void); };
static void r(void) {}
static void x(void) { q = 20; }
static void set(struct o *o) { o->run = x; }
void closed(int n, int m) { struct o o = {r}; set(&o); q = 1; o.run(); for (int i = 0; i < q; i++) {} }

static int q;
static void r(void) {}
static void x(void) { q = 20; }
static void (*hook)(void) = r;
static void set(void) { hook = x; }
void closed(int n, int m) { set(); q = 1; hook(); for (int i = 0; i < q; i++) {} hook = r; }

struct state { int limit; int seen; };
static void extend(void *context) { *(int *)context = 20; }
static void apply(void (*op)(void *), struct state **slot) { op(*slot); }
static void step(struct state *s) { apply(extend, &s); }
void closed(int n, int m) { struct state own = {2, 0}; for (int i = 0; i < own.limit; i++) if (i < 5) step(&own); }

struct state { int limit; int seen; };
static void extend(void *context) { *(int *)context = 20; }
struct job { void *context; };
static void apply(void (*op)(void *), struct job *job) { op(job->context); }
static void step(struct state *s) { struct job job = {s}; apply(extend, &job); }
void closed(int n, int m) { struct state own = {2, 0}; for (int i = 0; i < own.limit; i++) if (i < 5) step(&own); }
