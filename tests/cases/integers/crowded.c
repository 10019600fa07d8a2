/* Loops with too many paths and variables to be seen whole. One exit alone may still bound them. */

int more(void);
void reload(void);
unsigned a, b, c, d, e, f, g;

#define MIX(x, y, z) if (x < y + 3) x += z + 1; else if (z > y) y -= x; if (x == 77) break;
#define CROWD MIX(a, b, c) MIX(b, c, d) MIX(c, d, e) MIX(d, e, f) MIX(e, f, g) MIX(f, g, a) MIX(g, a, b)

void one_plain_exit(unsigned n) {
    for (unsigned i = 0; i <= n; i += 4) { //= conditional; each ⌈(n + 1)/4⌉
        CROWD
    }
}

void counter_set_back(unsigned n) {
    for (unsigned i = 0; i <= n; i += 4) { //= each none; total none
        CROWD
        if (a == 5)
            i = 0;
    }
}

void step_skipped(unsigned n) {
    for (unsigned i = 0; i <= n;) { //= each none; total none
        CROWD
        while (b < 9)
            b++;
        if (a == 5)
            continue;
        i += 4;
    }
}

void limit_raised(unsigned n) {
    for (unsigned i = 0; i <= n; i += 4) { //= each none; total none
        CROWD
        n += a & 7;
    }
}

void test_skipped(unsigned n) {
    for (unsigned i = 0;; i += 4) { //= each none; total none
        CROWD
        if (a != 5 && i > n)
            break;
    }
}

/* The iteration that leaves by another exit counts too. */
void tested_last(unsigned n) {
    unsigned i = 0;
    do { //= conditional; each ⌊n/4⌋ + 1
        CROWD
        i += 4;
    } while (i <= n);
}
