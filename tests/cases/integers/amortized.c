/* Inner loops that spend what outer ones have saved. */
int coin(void);

void stack(int n) { //= cost 2·n; O(n)
    int height = 0;
    for (int left = n; left > 0; left--) { //= each n; total n
        height++;
        while (height > 0 && coin()) //= each height; total n
            height--;
    }
}

void binary_counter(int n) { //= cost 2·n - 1; O(n)
    int ones = 0;
    for (int i = 0; i < n; i++) {
        while (ones > 0 && coin()) //= each ones; total n - 1
            ones--;
        ones++;
    }
}

void queue_of_two_stacks(int n) { //= cost 3·n - 2; O(n)
    int in = 0, out = 0;
    for (int i = 0; i < n; i++) {
        if (coin()) {
            in++;
            continue;
        }
        if (out == 0)
            while (in > 0) //= each in; total n - 1
                in--, out++;
        if (out > 0)
            out--;
    }
    while (out > 0) //= each out; total n - 1
        out--;
}

/* A value passes along a chain of resets, and the chain's source is cleared. */
void batches(int n) { //= cost 2·n; O(n)
    int pending = 0;
    for (int left = n; left > 0; left--) {
        pending++;
        if (coin()) {
            for (int batch = pending; batch > 0; batch--) //= each batch; total n
                ;
            pending = 0;
        }
    }
}

/* Here it is not cleared, so each batch may be as long as all before it. */
void batches_never_cleared(int n) { //= cost n² + 2·n; O(n^2)
    int pending = 0;
    for (int left = n; left > 0; left--) {
        pending++;
        if (coin())
            for (int batch = pending; batch > 0; batch--) //= each pending; total n² + n
                ;
    }
}

void runs_between_marks(int length) { //= cost 2·length; O(n)
    int begin = 0, end = 0;
    for (int i = 0; i < length;) {
        i++;
        if (coin())
            end = i;
        if (coin()) {
            for (int k = begin; k < end; k++) //= each end - k; total length
                ;
            begin = end = i;
        }
    }
}

void shared_counter(int n) { //= cost 2·n; O(n)
    for (int i = 0; i < n; i++)
        while (i < n && coin()) //= each n - i; total n
            i++;
}

void longer_steps_for_longer_bodies(int total, int chunk) { //= O(n)
    if (chunk < 0)
        return;
    while (total > chunk) {
        total -= chunk + 1;
        for (int k = chunk; k > 0; k--) //= each chunk; total total - 1
            ;
    }
}

/* What is known where the flag is set still holds after the loop. */
void emptied_until_a_flag_is_set(int n) {
    int height = 0;
    for (int i = 0; i < n; i++) {
        height++;
        if (coin())
            for (int empty = height <= 0; !empty; empty = height <= 0) //= each height; total n
                height--;
    }
}

void merge(int n, int m) { //= cost max(n, 0) + max(m, 0); O(n)
    int i = 0, j = 0;
    while (i < n && j < m)
        if (coin())
            i++;
        else
            j++;
    while (i < n)
        i++;
    while (j < m)
        j++;
}

void dealt_and_collected(int n) { //= cost 2·n; O(n)
    int left = 0, right = 0;
    for (int i = 0; i < n; i++)
        if (coin())
            left++;
        else
            right++;
    while (left > 0)
        left--;
    while (right > 0)
        right--;
}

void unrolled_with_a_tail(int n) { //= cost max(⌊n/4⌋, 0) + 3; O(n)
    for (; n >= 4; n -= 4)
        ;
    for (; n > 0; n--)
        ;
}
