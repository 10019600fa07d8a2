/* Loops with several paths or phases. */
int coin(void);
int __VERIFIER_nondet_int(void);

void two_counters(int n, int m) {
    for (int i = 0, j = 0; i < n;) //= each max(n, 0) + max(m, 0); total max(n, 0) + max(m, 0)
        if (j < m)
            j++;
        else
            i++;
}

void grid_in_one_loop(int n, int m) { //= cost max(n, 0)·max(m, 0) + max(n, 0) + max(m, 0); O(n^2)
    for (int i = 0, j = 0; i < n;) //= each max(n, 0)·max(m, 0) + max(n, 0) + max(m, 0); total max(n, 0)·max(m, 0) + max(n, 0) + max(m, 0)
        if (j < m)
            j++;
        else
            j = 0, i++;
}

void from_both_ends(int low, int high) {
    while (low < high) //= each high - low; total high - low
        if (coin())
            low++;
        else
            high--;
}

void direction_is_fixed(int i, int n, int forwards) { //= O(n)
    while (0 < i && i < n) //= bounded
        i += forwards ? 1 : -1;
}

void thrown_upwards(int height, int speed) { //= cost 2·max(height, speed + 1, 0) + 2; O(n)
    while (height > 0) { //= each 2·max(height, speed + 1, 0) + 2; total 2·max(height, speed + 1, 0) + 2
        height += speed;
        speed--;
    }
}

void swap_into_order(int a, int b) {
    while (a > b) { //= each 1; total 1
        int first = a;
        a = b, b = first;
    }
}

void reset_to_anything(int outer, int inner) { //= terminates
    while (outer > 0) //= terminates; quiet
        if (inner > 0)
            inner--;
        else
            outer--, inner = __VERIFIER_nondet_int();
}

void step_from_the_caller(int n, int step) {
    for (int i = 0; i < n; i += step) //= conditional; each ⌈n/step⌉; quiet
        ;
}

void until_equal(int n) {
    for (int i = 0; i != n; i++) //= conditional; each n; quiet
        if (coin())
            break;
}

void up_to_and_including(unsigned n) {
    for (unsigned i = 1; i <= n; i++) //= conditional; each n; quiet
        if (coin())
            break;
}

void bubbles_until_sorted(const int *a, int n) { //= O(n^2)
    int swapped;
    do { //= each max(n, 1); total max(n, 1)
        swapped = 0;
        for (int i = 1; i < n; i++)
            if (a[i - 1] > a[i])
                swapped = 1;
        n--;
    } while (swapped);
}
