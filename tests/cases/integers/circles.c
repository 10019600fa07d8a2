/* Counters that go round. */

void ring_by_remainder(int head, int tail, int size) {
    while (head != tail) //= conditional; each size - 1; quiet
        head = (head + 1) % size;
}

void ring_by_test(int head, int tail, int size) {
    while (head != tail) //= conditional; each size - 1; quiet
        if (++head == size)
            head = 0;
}

void ring_by_mask(unsigned head, unsigned tail) {
    while (head != tail) //= conditional; each 15; quiet
        head = (head + 1) & 15;
}

void ring_by_type(unsigned char head, unsigned char tail) {
    while (head != tail) //= each 255; total 255
        head++;
}

void aligns_upwards(int width) {
    while (width % 4 != 0) //= each 3; total 3
        width++;
}

void aligns_downwards(unsigned address) {
    while (address & 7) //= each min(address, 7); total min(address, 7)
        address--;
}

/* An odd value never gets there. */
void aligns_in_pairs(unsigned address) {
    while (address & 7) //= unknown; quiet
        address += 2;
}

void aligns_a_pointer(char *at) {
    while ((unsigned long)at & 7) //= each 7
        *at++ = 0;
}

void pads_a_block(unsigned used) {
    while ((used & 63) != 56) //= each 63
        used++;
}

void pads_past_its_aim(unsigned used) {
    while ((used & 63) != 56) //= each none
        used += 2;
}

void takes_off_low_bits(unsigned bits) {
    while (bits) //= each min(bits, 32)
        bits -= bits & -bits;
}

void takes_off_no_bit(unsigned bits) {
    while (bits > 0 && bits <= 0x80000000u) //= each none
        bits -= bits & (0x80000000u - bits);
}

void counts_down_in_a_wider_variable(int byte) {
    if (byte == -2)
        while (byte != 255) //= each 256
            byte = (unsigned char)(byte - 1);
}
