/* Loops that some input keeps going for ever. */
int __VERIFIER_nondet_int(void);

void skips_its_step(int left, int skip) {
    while (left > 0) { //= nonterminating; warn nonterminating-loop
        if (skip)
            continue;
        left--;
    }
}

void alternates(int x) {
    while (x != 0) //= nonterminating; warn nonterminating-loop
        x = -x;
}

void runs_away(int x, int y) {
    while (x > y) //= nonterminating; warn nonterminating-loop
        x += 2, y++;
}

void narrow_counter(unsigned seats) {
    for (unsigned char s = 0; s < seats; s++) //= nonterminating; warn nonterminating-loop
        ;
}

void narrow_counter_and_signed_limit(int n) {
    for (unsigned char s = 0; s < n; s++) //= nonterminating; warn nonterminating-loop
        ;
}

void never_negative(unsigned n) {
    for (unsigned i = n; i >= 0; i--) //= nonterminating; warn nonterminating-loop
        ;
}

void steps_over_its_limit(void) {
    for (int i = 0; i != 25; i += 2) //= nonterminating; warn nonterminating-loop
        ;
}

void chooses_to_stay(int x) {
    while (x > 0) //= nonterminating; warn nonterminating-loop
        x = __VERIFIER_nondet_int();
}

void empty_record(const unsigned char *data, unsigned short bytes) {
    for (unsigned long at = 0; at + 2 <= bytes;) //= unknown; warn unbounded-loop
        at += data[at];
}

void limit_beyond_sixteen_bits(void) {
    for (unsigned short s = 0; s < 70000; s++) //= nonterminating; warn nonterminating-loop
        ;
}
