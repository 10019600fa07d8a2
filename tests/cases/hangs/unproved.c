/* A witness must be a real run. Each of these loops ends, or may end for all that can be seen. */
int sensor(void);
unsigned char __VERIFIER_nondet_uchar(void);

/* Both paths end in the same operation, on different operands. Its result is not a free choice. */
void halves(int x, int odd) {
    while (x > 0) { //= quiet
        int t = odd ? x - 1 : x;
        x = t / 2;
    }
}

void shifts(unsigned x, int low) {
    while (x != 0) //= quiet
        x = (low ? x & 0xff : x) >> 1;
}

void clears_a_bit(unsigned x, int twice) {
    while (x != 0) //= quiet
        x = x & (twice ? (x - 1) / 2 : x - 1);
}

void sets_a_bit(int x, int also) {
    while (x == 0) //= quiet
        x = (also ? x + 2 : x) | 1;
}

void flips_a_bit(int x, int also) {
    while (x == 4) //= quiet
        x = (also ? x + 2 : x) ^ 1;
}

/* The function may never return this value. */
void waits_for_a_change(int last) {
    while (sensor() == last) //= quiet
        ;
}

void entered_only_on_a_reading(int wanted, int x) {
    if (sensor() == wanted)
        while (x > 0) //= quiet
            x += wanted - wanted;
}

/* A choice stays within its type. */
void outgrows_its_choices(int x) {
    while (__VERIFIER_nondet_uchar() > x) //= quiet
        x++;
}

void lands_on_its_limit(void) {
    for (int minute = 0; minute != 60; minute += 15) //= each 4; quiet
        ;
}

void stuck_state_is_never_reached(int n) {
    for (int step = 1; n > 0; step++) //= bounded; quiet
        n -= step;
}
