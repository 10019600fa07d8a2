/* Each external function is run by gcc and by the interpreter, on the same inputs. */
static int calls;
static int count(int value) { return calls = calls * 3 % 1000 + value % 5, value; }
static int old_style(a, b, c) char a; unsigned short b; { return a + b + c; }
static narrow(unsigned char value) { return value; }
static short shortened(long value) { return value; }

long promotions(int n) {
    unsigned char a = n;
    signed char b = n;
    unsigned short c = n;
    unsigned d = n;
    return (a - b) + (~a >> 3) + (c << 4) + (b < d) + (n < d) + (-c < 0) + d / 7 + n % 5 + (long)d * b;
}

long compound_assignments(int n) {
    unsigned char a = n;
    short b = n;
    _Bool flag = n & 256;
    int c = n;
    long sum = a += 200;
    sum += b *= 300;
    sum += c /= 2u;
    sum += a >>= 1;
    sum += flag++;
    sum += --flag;
    return sum + flag + a-- + ++b;
}

long bit_fields(int n) {
    struct { unsigned a : 3; int b : 4; unsigned c : 32; _Bool d : 1; } s = {n, n, n, n};
    long sum = s.a += 5;
    sum = sum * 31 + s.b++;
    sum = sum * 31 + (s.a - 9 < 0) + 2 * (s.c - 9 < 0) + 4 * s.d;
    return sum * 31 + (s.b = n) + s.a;
}

long short_circuits(int n) {
    calls = 0;
    long sum = count(n) && count(n - 1) || count(n - 2);
    sum += n > 2 ? count(1) : n < 0 ? count(2) : (count(3), 7u);
    n & 1 || count(4);
    sum += count(n) ?: count(9);
    sum += (0 && count(1)) + (count(2) || 1) + sizeof count(3);
    if (!(n > 0 && n < 9) == 0)
        count(6);
    return sum * 10000 + calls;
}

long conversions_at_calls(int n) { return old_style(n, n, n) + narrow(n) + shortened(n); }

long switches(int n) {
    long sum = 0;
    for (int i = 0; i < 3; i++)
        switch ((signed char)(n + i)) {
        case -7: sum += 1;
        default: sum += 10; break;
        case 1 ... 3: continue;
        case 255: sum += 100;
        case 8: switch (i) case 0: sum += 1000;
        }
    return sum;
}

long duffs_device(int n) {
    long sum = 0;
    int rounds = (n & 31) / 4 + 1;
    switch (n & 3) {
    case 0: do { sum += 1;
    case 3:      sum *= 2;
    case 2:      sum += 3;
    case 1:      sum ^= 5;
            } while (--rounds > 0);
    }
    return sum;
}

long tangled_jumps(int n) {
    long sum = 0;
    int fuel = 9;
    if (n & 1)
        goto second;
first:
    sum += 3;
second:
    sum *= 2;
    while (fuel-- > 0) {
        if (fuel % 3 == (n & 3))
            goto first;
        do {
            if (fuel == 4)
                continue;
            if (fuel == 2)
                break;
        inside:
            sum++;
        } while (0);
    }
    if (fuel > -3)
        goto inside;
    return sum;
}

long statement_expressions(int n) {
    int i = 0;
    typeof(n + 1L) sum = ({ __auto_type n2 = n / 2; int n = n2; n + 1; });
    while (({ __label__ out; int go = 0; if (i > 4) goto out; go = 1; out: go; }))
        sum += ({ if (++i == 2) continue; i; });
    return sum;
}

long pointers(int n) {
    int a[2][3] = {{n, 1}, 2, 3, n + 1}, *p = a[0], *q = &a[1][2], (*row)[3] = a;
    *p++ = *q--;
    (*p)++;
    p[1] = q[-1] = 1[*++row] + n;
    return a[0][0] + 3 * a[0][1] + 5 * a[0][2] + 7 * a[1][0] + (q - *row) + (p < *a + 2);
}

long records(int n) {
    struct point { int x, y; };
    struct { struct point at[2]; struct { char tag; }; } a = {.at[1].y = n, n, .at[0] = {1, 2}}, b;
    b = a;
    b.at[0] = (struct point){b.at[0].y, b.at[0].x};
    struct point chosen = n > 0 ? b.at[0] : b.at[1];
    return chosen.x + 10L * chosen.y + 1000 * b.tag + a.at[0].x;
}

long scopes(int n) {
    typedef int T;
    static int kept;
    long sum = (T)-n + ++kept;
    {
        int T = 3;
        static int kept;
        sum += (T)-n + (kept += 2);
        enum { n = 5 };
        sum += T * n;
    }
    for (int n = 0; n < 2; n++)
        sum += n;
    return sum + n;
}
