/* Loops that the C library moves through a string. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void tokenizes(const char *text) {
    while (*text) { //= each strlen(text)
        if (isdigit(*text))
            while (isdigit(*text))
                text++;
        else if (isalpha(*text))
            while (isalnum(*text))
                text++;
        else
            text++;
    }
}

void stuck_on_a_digit(const char *text) {
    while (*text) { //= each none
        if (isalnum(*text))
            while (isalpha(*text))
                text++;
        else
            text++;
    }
}

void counts_matches(const char *text, const char *word) {
    while ((text = strstr(text, word))) //= conditional; each strlen(text); quiet
        text += strlen(word);
}

void counts_pairs(const char *text) {
    while ((text = strstr(text, "ab"))) //= each ⌊strlen(text)/2⌋
        text += 2;
}

void each_comma(const char *text) {
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ',')) //= bounded
        ;
}

void skips_entities(const char *text) {
    while (*text) //= each strlen(text)
        text += strncmp(text, "&amp;", 5) == 0 ? 5 : 1;
}

void skips_too_much(const char *text) {
    while (*text) //= each none
        text += strncmp(text, "&amp;", 5) == 0 ? 6 : 1;
}

void reads_numbers(const char *text) {
    for (char *end; strtol(text, &end, 10), end != text; text = end) //= each strlen(text)
        ;
}

void splits(char *line) {
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) //= total strlen(line) + 1
        puts(word);
}

void splits_each_line(FILE *file) {
    char line[80];
    while (fgets(line, sizeof line, file))
        for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) //= each 80
            puts(word);
}

void splits_within_a_split(char *line, char *other) {
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) //= unknown
        splits(other);
}

void splits_reentrantly(char *line) {
    char *rest;
    for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) //= total strlen(line) + 1
        puts(word);
}

void splits_into_fields(char *line) {
    for (char *field; (field = strsep(&line, ","));) //= each strlen(line) + 1
        puts(field);
}

void by_the_distance(int from, int to) {
    int distance = abs(to - from);
    for (int i = 0; i < distance; i++) //= total max(from - to, to - from)
        ;
}

void digits_by_range_and_by_class(const char *text) {
    while (*text) //= quiet
        if (*text >= '0' && *text <= '9')
            while (isdigit(*text))
                text++;
        else
            text++;
}

void in_two_classes_at_once(const char *text) {
    while (*text) //= quiet
        if (isdigit(*text))
            while (isdigit(*text) && !isspace(*text))
                text++;
        else
            text += isspace(*text) ? 1 : 2;
}

void tests_a_port_twice(volatile char *port) {
    while (isdigit(*port) && !isdigit(*port)) //= each none
        ;
}

void compares_with_wide_letters(const char *text) {
    while (*text) //= each none
        text += memcmp(text, L"abc", 3) == 0 ? 3 : 1;
}
