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
