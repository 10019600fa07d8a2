/* Loops that end only for the arguments that they are meant for. */
int coin(void);

void shifts_before_the_test(int t) {
    while (t >>= 1) //= conditional; each log₂ t; quiet
        ;
}

void counts_down_before_the_test(short words) {
    do //= conditional; each words; quiet
        ;
    while (--words);
}

void digits_in_any_base(unsigned long value, unsigned char base) {
    do //= conditional; each log₂ value + 1; quiet
        value /= base;
    while (value > 0);
}

void bisects_by_the_sum(unsigned low, unsigned high) {
    while (low < high) { //= conditional; each log₂(high - low + 1); quiet
        unsigned middle = (low + high) / 2;
        if (coin())
            low = middle + 1;
        else
            high = middle;
    }
}

void euclid_by_subtraction(int a, int b) {
    while (a != b) //= conditional; each a + b - 2; quiet
        if (a > b)
            a -= b;
        else
            b -= a;
}

void climbs_a_fenwick_tree(int i, int n) {
    for (; i <= n; i += i & -i) //= conditional; each n - i + 1; quiet
        ;
}

void in_chunks(int rows, int chunk) {
    for (int done = 0; done < rows;) { //= conditional; each rows; quiet
        chunk = chunk < rows - done ? chunk : rows - done;
        for (int i = chunk; i > 0; i--)
            done++;
    }
}
