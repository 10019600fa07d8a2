/* Limits in memory, and limits that are converted on their way. */
#include <string.h>

typedef struct { int rows; } decoder;
struct context { void *private; };
struct tree { struct tree *left, *right; };

void behind_a_cast(struct context *context) { //= bounded
    decoder *own = context->private;
    for (int i = 0; i < own->rows; i++) //= total context->private->rows
        ;
}

void made_unsigned(int width, int height, int *pixels) { //= conditional; O(n^2)
    memset(pixels, 0, width * height * sizeof *pixels);
}

void inner_columns(unsigned width) { //= conditional; cost width - 2
    for (unsigned left = width - 2; left > 0; left--)
        ;
}

void right_spine_of_each_left(struct tree *root) { //= bounded; O(n^2)
    for (struct tree *t = root; t; t = t->left)
        for (struct tree *r = t; r; r = r->right)
            ;
}

int next_digit(void);

void reads_back_a_buffer(char *out) { //= cost 63
    char digits[32];
    int count = 0;
    while ((digits[count] = next_digit()))
        count++;
    for (int i = 0; i < count; i++) //= total 31
        out[i] = digits[count - i - 1];
}

void from_a_pascal_string(char *text) { //= cost 255
    for (int i = 0, length = ((unsigned char *)text)[0]; i < length; i++)
        text[i] = text[i + 1];
}
