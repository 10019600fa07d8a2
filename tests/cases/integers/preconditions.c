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

void strides_unsigned(unsigned n, unsigned step) {
    for (unsigned at = 0; at < n; at += step) //= conditional; each ⌈n/step⌉; quiet
        ;
}

void in_tiles(unsigned long n, unsigned long tile) { //= cost n + ⌈n/tile⌉
    for (unsigned long i = 0; i < n; i += tile) //= conditional; each ⌈n/tile⌉; quiet
        for (unsigned long j = i; j < i + tile && j < n; j++) //= total n
            ;
}

void steps_backwards(int x, int step) {
    if (step < 1)
        while (x >= 0) //= nonterminating; warn
            x -= step;
}

void down_to_the_wrap(unsigned n) {
    for (unsigned i = n - 1; i != (unsigned)-1; i--) //= each i + 1; total n
        ;
    for (unsigned i = n - 1; i < n; i--) //= each i + 1; total n
        ;
}

void by_pairs_of_pixels(int width, int height) {
    do { //= total height
        int pairs = width >> 1;
        do //= conditional; total height·⌊width/2⌋
            ;
        while (--pairs);
    } while (--height);
}

void whole_records(int bytes, int size) {
    for (int left = bytes / size; left--;) //= conditional; total ⌊bytes/size⌋
        ;
}

void factorises(int n) {
    for (int d = 2; d <= n; d++) //= total n - 1
        while (n % d == 0) //= bounded
            n /= d;
}

void all_but_the_last(unsigned long n) {
    for (unsigned long i = 0; i < n - 1; i++) //= conditional; each n - 1; total n - 1
        ;
}

void every_window(unsigned long n, unsigned long width) {
    for (unsigned long i = 0; i <= n - width; i++) //= conditional; each n - width + 1
        ;
}

void towards_zero(int n) { //= cost max(-n, 0) + max(n, 0)
    while (n > 0)
        n--;
    while (n < 0)
        n++;
}

void binary_euclid(unsigned u, unsigned v) {
    if (u && v)
        do { //= each v + u - 1
            while (!(v & 1))
                v >>= 1;
            if (u > v) {
                unsigned larger = u;
                u = v, v = larger;
            }
            v -= u;
        } while (v);
}

void up_to_the_last(unsigned n) {
    for (unsigned i = 0; i <= n - 1; i++) //= conditional; each n
        ;
}

void sifts_down(unsigned long at, unsigned long size) {
    while (2 * at + 1 < size) { //= conditional; each log₂ size; quiet
        unsigned long child = 2 * at + 1;
        at = child + 1 < size && coin() ? child + 1 : child;
    }
}

void closes_in(int low, int high) {
    while (low != high) { //= conditional; each log₂(high - low + 1); quiet
        int middle = low + (high - low) / 2;
        if (coin())
            high = middle;
        else
            low = middle + 1;
    }
}
