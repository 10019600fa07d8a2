/* A store by one name of a variable is seen by its other names. */
int limit;
extern int by_attribute __attribute__((alias("limit")));
extern int by_chain __attribute__((__alias__("by_attribute")));
extern int by_label __asm__("" "limit");

void stored_by_a_second_name(void) {
    limit = 1;
    by_attribute = 20;
    for (int i = 0; i < limit; i++) //= each 20
        ;
    by_chain = 30;
    for (int i = 0; i < limit; i++) //= each 30
        ;
    by_label = 40;
    for (int i = 0; i < by_chain; i++) //= each 40
        ;
}

const int four = 4;
extern const int firm __attribute__((alias("four")));
extern const int replaceable __attribute__((weak, alias("four")));
extern int perhaps __attribute__((weak, alias("limit")));

void weak_second_names(void) {
    for (int i = 0; i < firm; i++) //= each 4
        ;
    for (int i = 0; i < replaceable; i++) //= each replaceable
        ;
    limit = 1;
    for (int i = 0; i < perhaps; i++) //= each none
        ;
}

extern int one __asm__("other"), other __asm__("one"), far __asm__("_far");

void labels_that_lead_nowhere(void) {
    for (int i = 0; i < one; i++) //= each one
        ;
    for (int i = 0; i < far; i++) //= each far
        ;
}
