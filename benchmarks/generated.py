"""C programs of any size, made of the same few kinds of loop."""

PRELUDE = "#include <stddef.h>\nstruct node { struct node *next; int key; };\n"

LOOPS = [
    "for (int i = 0; i < n; i++) sum += i;",
    "for (struct node *p = list; p != NULL; p = p->next) sum += p->key;",
    "for (int k = n; k > 1; k /= 2) sum++;",
    "for (int i = 0; i < n; i++) for (int j = i; j < n; j += 2) sum ^= j;",
]


def function(name: str, loops: int, callee: str | None = None) -> str:
    lines = [LOOPS[index % len(LOOPS)] for index in range(loops)]
    if callee:
        lines.append(f"sum += {callee}(list, n);")
    body = "".join(f"    {line}\n" for line in lines)
    prototype = f"int {callee}(struct node *list, int n);\n" if callee else ""
    return f"{prototype}int {name}(struct node *list, int n)\n{{\n    int sum = 0;\n{body}    return sum;\n}}\n"


def functions(numbers: range) -> str:
    """One file's part of a program whose calls form a binary tree."""
    return PRELUDE + "".join(function(f"f{n}", len(LOOPS), f"f{n // 2}" if n else None) for n in numbers)
