/* Limits that earlier code computes. */
int coin(void);

void reset_then_raised(unsigned short n, unsigned short a, unsigned short b) {
    int level = coin() ? a : b;
    for (int i = n; i > 0; i--) //= each n; total n
        level += 2;
    while (level > 0) //= each level; total 2·n + max(a, b)
        level--;
}

/* Later increments cannot flow back into the first loop. */
void raised_afterwards(int n) { //= cost 2·n; O(n)
    int z = n;
    while (z > 0) //= each n; total n
        z--;
    for (int y = n; y > 0; y--) //= each n; total n
        z++;
}

void capped(int size) { //= cost min(size, 64); O(1)
    if (size > 64)
        size = 64;
    for (int i = 0; i < size; i++) //= each size; total min(size, 64)
        ;
}

void lesser(int n, int m) { //= cost min(n, m); O(n)
    for (int k = n < m ? n : m; k > 0; k--) //= each k; total min(n, m)
        ;
}

void greater(int n, int m) { //= cost max(n, m); O(n)
    for (int k = n > m ? n : m; k > 0; k--) //= each k; total max(n, m)
        ;
}

void either(int n, int m) { //= cost max(n, m); O(n)
    for (int k = coin() ? n : m; k > 0; k--) //= each k; total max(n, m)
        ;
}

void counted_pairs(int n, int m) { //= cost 2·n·max(m, 0) + n; O(n^2)
    int pairs = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            pairs++;
    while (pairs > 0) //= each pairs; total n·m
        pairs--;
}

/* `kinds` is at most `found` in each round, however often it grows in all. */
void distinct_in_each_round(int n) { //= cost n²·(n - 1) + 2·n² + n; O(n^3)
    for (int round = 0; round < n; round++) {
        int found = 0, kinds = 0;
        for (int i = 0; i < n; i++)
            if (coin())
                found++;
        for (int i = 0; i < found; i++) {
            int k = 0;
            while (k < kinds && coin()) //= each kinds; total n²·(n - 1)
                k++;
            if (k == kinds)
                kinds++;
        }
    }
}

void records(const unsigned char *data, unsigned short bytes) {
    for (unsigned long at = 0; at + 2 <= bytes;) { //= each ⌊bytes/2⌋; total ⌊bytes/2⌋
        unsigned long span = data[at];
        if (span < 2)
            break;
        at += span;
    }
}

/* The reset to 1 happens only where `n` is at least 1. */
void first_push_is_special(int n) {
    int height = 0;
    for (int i = 0; i < n; i++) {
        while (height > 0 && coin())
            height--;
        height = height == 0 ? 1 : height + 1;
    }
    while (height > 0) //= each height; total n
        height--;
}
