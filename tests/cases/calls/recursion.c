/* Recursion over numbers and trees. */
struct tree { struct tree *left, *right; int key; };

int count(const struct tree *t) { //= cost 2·size(t); assumes acyclic
    return t ? 1 + count(t->left) + count(t->right) : 0;
}

const struct tree *find(const struct tree *t, int key) { //= cost height(t)
    if (!t || t->key == key)
        return t;
    return find(key < t->key ? t->left : t->right, key);
}

int never_smaller(int n) { //= nonterminating
    return n > 0 ? never_smaller(n) : 0; //= warn infinite-recursion
}

int smaller(int n) { //= cost n
    return n > 0 ? smaller(n - 1) : 0; //= quiet
}

static int partition(int *values, int low, int high) {
    int split = low;
    for (int i = low; i < high; i++)
        if (values[i] < values[high])
            split++;
    return split;
}

void quicksort(int *values, int low, int high) { //= O(n^2)
    if (low >= high)
        return;
    int split = partition(values, low, high);
    quicksort(values, low, split - 1);
    quicksort(values, split + 1, high);
}

void permutations(int fixed, int n) { //= terminates
    for (int i = fixed; i < n; i++)
        permutations(fixed + 1, n);
}

void *malloc(unsigned long);

struct tree *copy(const struct tree *t) { //= cost 2·size(t)
    if (!t)
        return 0;
    struct tree *twin = malloc(sizeof *twin);
    twin->left = copy(t->left);
    twin->right = copy(t->right);
    return twin;
}

int counts_at_every_node(const struct tree *t) { //= O(n^2)
    return t ? count(t) + counts_at_every_node(t->left) + counts_at_every_node(t->right) : 0;
}

static int least(const struct tree *t) {
    while (t->left)
        t = t->left;
    return t->key;
}

struct tree *without(struct tree *t, int key) { //= O(n^2); bounded
    if (!t || (key == t->key && !t->right))
        return t ? t->left : t;
    if (key == t->key)
        key = t->key = least(t->right);
    if (key < t->key)
        t->left = without(t->left, key);
    else
        t->right = without(t->right, key);
    return t;
}
