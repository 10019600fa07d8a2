struct node { struct node *next, *left, *right; int key; };
