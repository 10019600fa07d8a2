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
