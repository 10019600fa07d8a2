/* `va_arg` is read even if the header that would bring <stdarg.h> is missing. */
#include "absent.h"

int sum(int count, va_list list) {
    int total = 0;
    for (int i = 0; i < count; i++) //= bounded; each count
        total += va_arg(list, int);
    return total;
}

void to_the_last(va_list list) {
    while (va_arg(list, char *)) //= each none
        ;
}
