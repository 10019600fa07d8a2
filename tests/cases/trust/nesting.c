/* Records that hold themselves, or very many others, cost no answer. */
struct limit { long count; };
struct second;
struct first { char tag; struct first again; struct second other; };
struct second { struct first back; };

void in_itself(struct first *target, struct first *source, struct limit *limit, int n) {
    *target = *source;
    target->other.back.again.tag = limit->count;
    for (int i = 0; i < n; i++) //= each n
        ;
}

#define PAIR(outer, inner) struct outer { struct inner a, b; };
#define FOUR(name, inner) PAIR(name##1, inner) PAIR(name##2, name##1) PAIR(name##3, name##2) PAIR(name, name##3)
#define SIXTEEN(name, inner) FOUR(name##a, inner) FOUR(name##b, name##a) FOUR(name##c, name##b) FOUR(name, name##c)
struct leaf { int value; };
SIXTEEN(middle, leaf)
SIXTEEN(top, middle)
union wide { struct top top; int word; };
#define DOWN b.b.b.b.b.b.b.b

void doubled_at_each_level(union wide *target, struct top *source, struct limit *limit, int n) {
    target->top = *source;
    target->top.DOWN.DOWN.DOWN.DOWN.value = limit->count;
    for (int i = 0; i < n; i++) //= each n
        ;
}
