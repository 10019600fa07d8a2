/* A function of the program's own gets no model of the C library for its name. */
struct list { int count; };
void remove(struct list *list);
void send(struct list *list, int item);
void atomic_commit(void);
int pending;

void own_functions(struct list *list) {
    for (int i = 0; i < list->count; i++) //= each none
        remove(list);
    for (int i = 0; i < list->count; i++) //= each none
        send(list, i);
    for (int i = 0; i < pending; i++) //= each pending; assumes callee
        atomic_commit();
}
