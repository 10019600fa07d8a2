#undef NDEBUG
#include <assert.h>
#include <node.h>

extern volatile int busy;

void configured(void) {
    for (int i = 0; i < QUEUE_SIZE; i++) {}
    for (int i = 0; i < (int)sizeof(int); i++) {}
    for (int i = 0; i < (char)200; i++) {}
}

void walk(const struct node *p) {
    while (p)
        p = p->next;
}

int count(const struct node *t) {
    return t ? 1 + count(t->left) + count(t->right) : 0;
}

void scan(const char *s) {
    while (*s)
        s++;
}

void halve(unsigned n) {
    while (n > 0)
        n /= 2;
    assert(n == 0);
}

void wait_until_idle(void) {
    while (busy) {}
}

void wraps(void) {
    for (unsigned char i = 0; i < 256; i++) {}
}
