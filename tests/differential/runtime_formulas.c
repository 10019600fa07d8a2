/* The operators of the report's formulas. They saturate far above any count. */

#define INFINITE ((exact)1 << 120)

/* Set while a claim is evaluated. */
static int has_no_value, has_met_cycle, has_missed_end;

exact no_value(void) { return has_no_value = 1; }

exact op_max(exact a, exact b) { return a > b ? a : b; }
exact op_min(exact a, exact b) { return a < b ? a : b; }
exact op_add(exact a, exact b) { return op_max(-INFINITE, op_min(a + b, INFINITE)); }
exact op_sub(exact a, exact b) { return b == INFINITE ? no_value() : op_add(a, -b); }
exact op_div_floor(exact a, exact b) { return b ? a / b - (a % b && (a < 0) != (b < 0)) : no_value(); }
exact op_div_ceil(exact a, exact b) { return -op_div_floor(-a, b); }

exact op_mul(exact a, exact b) {
    exact product;
    if (__builtin_mul_overflow(a, b, &product) || product > INFINITE || product < -INFINITE)
        return (a < 0) == (b < 0) ? INFINITE : -INFINITE;
    return product;
}

exact op_pow(exact base, exact exponent) {
    exact power = 1;
    for (int done = 0; done < exponent && done < 128; done++)
        power = op_mul(power, base);
    return power;
}

exact op_log(exact x, exact base) {
    if (base < 2)
        return no_value();
    int digits = 0;
    for (exact power = 1; power < x; power = op_mul(power, base))
        digits++;
    return digits;
}

exact op_root(exact x, exact degree) {
    exact root = 0;
    for (exact bit = (exact)1 << 60; bit; bit /= 2)
        if (op_pow(root + bit, degree) <= x)
            root += bit;
    return root;
}

/* `path` holds the nodes above, to tell a cycle. */
static exact measure_from(const char *node, const struct walk *walk, const char **path, int length) {
    has_missed_end |= !node && walk->to;
    if (!node || node == walk->to || has_no_value)
        return 0;
    if (length == 200 || !is_readable(node, sizeof(void *)))
        return no_value();
    if (walk->until_offset >= 0 && *(const int *)(node + walk->until_offset) == walk->until_value)
        return 0;
    for (int above = 0; above < length; above++)
        if (path[above] == node)
            return has_met_cycle = 1, INFINITE;
    path[length] = node;
    exact below = 0;
    for (int link = 0; link < walk->link_count && below < INFINITE; link++) {
        exact branch = measure_from(*(char *const *)(node + walk->links[link]), walk, path, length + 1);
        below = walk->adds ? op_add(below, branch) : op_max(below, branch);
    }
    return op_add(below, 1);
}

exact measure(const void *start, const struct walk *walk) {
    const char *path[200];
    return measure_from(start, walk, path, 0);
}

static const char *link_of(const char *node, long offset) { return *(char *const *)(node + offset); }

/* Counts the nodes of the subtree into `*count`, which `start` sets to 0. False if a link does not lead back. */
static int tour_from(const char *node, const char *start, const struct tour *tour, exact *count, int depth) {
    const char *children[] = {link_of(node, tour->first), link_of(node, tour->second)};
    if (depth == 200 || (children[0] && children[0] == children[1]))
        return 0;
    for (int side = 0; side <= 2; side++) {
        if (side == tour->order)
            *count = node == start ? 1 : *count + (*count > 0);
        const char *child = side < 2 ? children[side] : NULL;
        if (child && !(is_readable(child, sizeof(void *)) && link_of(child, tour->up) == node &&
                       tour_from(child, start, tour, count, depth + 1)))
            return 0;
    }
    return 1;
}

exact onward(const void *start, const struct tour *tour) {
    const char *root = start;
    exact count = 0;
    if (!start)
        return 0;
    for (int height = 0; height < 200 && is_readable(root, sizeof(void *)); height++, root = link_of(root, tour->up))
        if (!link_of(root, tour->up)) {
            if (tour_from(root, start, tour, &count, 0) && count)
                return count;
            break;
        }
    return has_met_cycle = 1, INFINITE;
}
