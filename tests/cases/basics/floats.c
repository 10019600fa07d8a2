/* Floating-point counters between constants. */
void tenths(void) {
    /* Ten times 0.1 stays just below 1. */
    for (double x = 0; x < 1; x += 0.1) //= each 11
        ;
}

void halving(void) {
    for (double x = 1; x > 1e-6; x /= 2) //= each 20
        ;
}

void step_is_lost_in_rounding(void) {
    for (float x = 16777216; x < 16777220; x++) //= each none
        ;
}

void step_is_sometimes_skipped(int (*skips)(void)) {
    for (float x = 0; x < 4;) //= each none
        if (!skips())
            x++;
}
