/* One loop in many spellings has one bound. */

void with_for(int n) { //= cost ⌈n/3⌉; O(n)
    for (int i = 0; i < n; i += 3) //= each ⌈n/3⌉; total ⌈n/3⌉
        ;
}

void with_while(int n) { //= cost ⌈n/3⌉; O(n)
    int i = 0;
    while (n > i) //= each ⌈n/3⌉; total ⌈n/3⌉
        i = i + 3;
}

void with_do(int n) { //= cost ⌈n/3⌉; O(n)
    int i = 0;
    if (i < n)
        do //= each ⌈n/3⌉; total ⌈n/3⌉
            i += 3;
        while (i < n);
}

void with_goto(int n) { //= cost ⌈n/3⌉; O(n)
    int i = 0;
again: //= each ⌈n/3⌉; total ⌈n/3⌉
    if (i < n) {
        i += 3;
        goto again;
    }
}

void with_a_negated_test(int n) { //= cost ⌈n/3⌉; O(n)
    for (int i = 0; !(i >= n); i += 3) //= each ⌈n/3⌉; total ⌈n/3⌉
        ;
}

void downwards(int n) { //= cost ⌈n/3⌉; O(n)
    for (int left = n; left > 0; left -= 3) //= each ⌈n/3⌉; total ⌈n/3⌉
        ;
}
