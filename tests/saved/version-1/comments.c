// loopbound: cost n
void send(const char *bytes, int n);

// loopbound: budget O(n^2)
void send_prefixes(const char *bytes, int n) {
    for (int i = 0; i < n; i++) // loopbound: budget n
        send(bytes, i);
}

/* loopbound: budget O(log n) */
void over_budget(int n) {
    for (int i = 0; i < n; i++) {}
}

void count_up(int n) {
    // loopbound: assume n >= 0
    for (int i = 0; i != n; i++) {}
}

void halt(int failed) {
    // loopbound: ignore[nonterminating-loop, bound-required] the watchdog resets us
    while (failed) {}
}
