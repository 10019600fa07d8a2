/* Loops that only undefined behaviour could take further: past the end of an array, or past the width of a shift. */

struct message { int code; const char *text; };
const struct message messages[9] = {{4, "late"}, {7, "lost"}, [8] = {-1, "other"}};
extern struct message others[];
const int grid[4][5] = {{1, 2}, [3] = {[4] = -1}};

int by_pointer(int code) {
    const struct message *m = messages;
    while (m->code != code && m->code >= 0) //= bounded; each 9
        m++;
    return m->code;
}

int backwards(int at) {
    char digits[24] = "9200";
    char *last = digits + 23;
    digits[1 + (at & 15)] = '0';
    while (*last <= '0') //= bounded; each 24
        last--;
    return *last;
}

/* The walk leaves its row, and is limited by the whole array. */
int through_the_rows(void) {
    const int *cell = &grid[0][0];
    while (*cell >= 0) //= bounded; each 20
        cell++;
    return *cell;
}

int pairs_of_a_literal(char c) {
    const char *pair = "a1b2c3z";
    while (*pair != c && *pair != 'z') //= bounded; each 4
        pair += 2;
    return pair[1];
}

int length_not_known(int code) {
    const struct message *m = others;
    while (m->code != code && m->code >= 0) //= each none; total none
        m++;
    return m->code;
}

int either_array(struct message *given, int code) {
    const struct message *m = given ? given : messages;
    while (m->code != code && m->code >= 0) //= each none; total none
        m++;
    return m->code;
}

int leaves_for_another(struct message *given, int code) {
    const struct message *m = messages;
    while (m->code != code && m->code >= 0) //= each none; total none
        m = m->code == 0 ? given : m + 1;
    return m->code;
}

int more(void);

/* The pointer moves on without being read. */
int not_always_read(void) {
    int sum = 0;
    for (const struct message *m = messages; sum < 9; m++) //= each none; total none
        if (more())
            sum = m->code;
    return sum;
}

int lowest_clear_bit(unsigned set) {
    int bit = 0;
    while (set & (1ULL << bit)) //= bounded; each 64
        bit++;
    return bit;
}

int masked_count(unsigned set) {
    int bit = 0;
    while (set & (1U << (bit & 31))) //= each none; total none
        bit++;
    return bit;
}

void constant_table(int amount) { //= O(n)
    const int notes[] = {50, 20, 5, 1};
    for (int i = 0; i < 4; i++)
        while (amount >= notes[i]) //= bounded; each ⌈(amount - notes[i] + 1)/max(notes[i], 1)⌉
            amount -= notes[i];
}

void table_with_an_argument(int amount, int least) {
    const int notes[] = {50, 20, 5, least};
    for (int i = 0; i < 4; i++)
        while (amount >= notes[i]) //= conditional; each ⌈(amount - notes[i] + 1)/notes[i]⌉
            amount -= notes[i];
}

void table_that_changes(int amount) {
    int notes[] = {50, 20, 5, 1};
    notes[more() & 3] = 0;
    for (int i = 0; i < 4; i++)
        while (amount >= notes[i]) //= conditional; each ⌈(amount - notes[i] + 1)/notes[i]⌉
            amount -= notes[i];
}
