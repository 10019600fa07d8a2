/* Products, quotients, remainders and bits. */
int coin(void);

void pixels(int width, int height) {
    for (int i = 0; i < width * height; i++) //= each width·height; total width·height
        ;
}

void trial_division(int n) {
    for (int d = 2; d * d <= n; d++) //= each ⌊n/4⌋; total ⌊n/4⌋
        ;
}

void digits(int n) {
    while (n > 0) //= each log₁₀(n + 1); total log₁₀(n + 1)
        n /= 10;
}

void doubling(int n) {
    for (int size = 1; size < n; size *= 2) //= each log₂ n; total log₂ n
        ;
}

void bisect(int low, int high) {
    while (low < high) { //= each log₂(high - low + 1); total log₂(high - low + 1)
        int middle = low + (high - low) / 2;
        if (coin())
            low = middle + 1;
        else
            high = middle;
    }
}

void euclid(unsigned a, unsigned b) {
    while (b != 0) { //= each min(b, 2·log₂ b + 1); total min(b, 2·log₂ b + 1)
        unsigned rest = a % b;
        a = b, b = rest;
    }
}

void set_bits(unsigned word) {
    while (word != 0) //= each min(word, 32); total min(word, 32)
        word &= word - 1;
}

void race(int behind, int ahead) {
    while (0 < behind && behind < ahead) //= each 2·log₂ ahead; total 2·log₂ ahead
        behind *= 3, ahead *= 2;
}

void race_that_is_lost(int behind, int ahead) {
    while (0 < behind && behind < ahead) //= nonterminating; warn nonterminating-loop
        behind *= 2, ahead *= 3;
}

#define MIX x += 3, x ^= *key, x *= 5, x -= 7
#define MIX8 MIX, MIX, MIX, MIX, MIX, MIX, MIX, MIX

void long_chain_of_conversions(unsigned char x, const unsigned char *key, int rounds) {
    for (int i = 0; i < rounds && x != 9; i++) //= each rounds; total rounds
        MIX8, MIX8, MIX8, MIX8, MIX8, MIX8, MIX8, MIX8;
}

void next_power_of_two(int n) {
    for (int k = 0; 1 << k < n; k++) //= each log₂ n; total log₂ n
        ;
}

void bit_length(int n) {
    for (int k = 0; n >> k > 0; k++) //= each log₂(n + 1); total log₂(n + 1)
        ;
}

void fibonacci(int n) {
    for (int a = 0, b = 1; b < n;) { //= each 2·log₂ n; total 2·log₂ n
        int sum = a + b;
        a = b, b = sum;
    }
}

void bisects_until_adjacent(void) {
    int low = 0, high = 256;
    do { //= each 9; total 9
        int middle = (low + high) >> 1;
        if (coin())
            low = middle;
        else
            high = middle;
    } while (high - low != 1);
}
