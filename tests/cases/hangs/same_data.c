/* Paths that data chooses, and that come back to the same data. */
#include <ctype.h>
#include <string.h>

int search_keeps_the_middle(const int *sorted, int low, int high, int key) {
    while (low < high) { //= warn unbounded-loop
        int middle = (low + high) / 2;
        if (sorted[middle] < key)
            low = middle;
        else
            high = middle;
    }
    return low;
}

int search_passes_the_middle(const int *sorted, int low, int high, int key) {
    while (low < high) { //= quiet
        int middle = low + (high - low) / 2;
        if (sorted[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int only_digits_move_on(const char *text) {
    int digits = 0;
    while (*text) //= warn
        if (isdigit(*text))
            digits++, text++;
    return digits;
}

int finds_the_same_comma(const char *text) {
    int commas = 0;
    while ((text = strchr(text, ','))) //= warn unbounded-loop
        commas++;
    return commas;
}

int finds_the_next_comma(const char *text) {
    int commas = 0;
    while ((text = strchr(text, ','))) //= quiet
        commas++, text++;
    return commas;
}

/* The other index moves, so the data differs. */
int waits_for_a_mark(const int *marks, int wanted) {
    int at = 0;
    for (int found = 0; found < wanted;) //= quiet
        if (marks[at++])
            found++;
    return at;
}

/* A parent that is its own child's child is broken data. */
int root_of(const int *parent, const int *kind, int node) {
    while (node >= 0) //= quiet
        node = kind[node] ? parent[node] : -1;
    return node;
}

/* The tests on the character leave no case out. */
void words(const char *text) {
    while (*text) { //= quiet
        if (isspace(*text))
            text++;
        else if (!isspace(*text))
            text += 1;
    }
}

void fields(const char *text) {
    while (*text) { //= quiet
        while (isspace(*text))
            text++;
        while (*text && !isspace(*text))
            text++;
    }
}
