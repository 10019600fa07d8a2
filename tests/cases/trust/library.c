/* The C library stores and returns all that its manual pages say. */
#define _GNU_SOURCE
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

void datagrams(int socket, int flags) {
    char buffer[16];
    long size = recv(socket, buffer, sizeof buffer, 0);
    for (long i = 0; i < size; i++) //= total 16
        ;
    size = recv(socket, buffer, sizeof buffer, 0x20 /* MSG_TRUNC */);
    for (long i = 0; i < size; i++) //= each size; total none
        ;
    size = recv(socket, buffer, sizeof buffer, flags);
    for (long i = 0; i < size; i++) //= each size; total none
        ;
}

void index_of_an_option(int count, char **words, const struct option *options) {
    int index = 0;
    getopt_long(count, words, "", options, &index);
    for (int i = 0; i < index; i++) //= each index
        ;
}

void copied_after_clearing(char *text) {
    text[0] = 0;
    stpcpy(text, "four");
    for (int i = 0; text[i]; i++) //= total 4
        ;
}

void counted_by_a_format(void) {
    int written = 1;
    printf("twenty letters long!%n", &written);
    for (int i = 0; i < written; i++) //= each written
        ;
}

void filled_by_a_stream(void) {
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    size = 0;
    fputs("words", stream);
    fflush(stream);
    for (size_t i = 0; i < size; i++) //= each size
        ;
}

void found_in_the_argument(char *text) {
    char *end = strchrnul(text, '/');
    text[2] = 1;
    *end = 20;
    for (int i = 0; i < text[2]; i++) //= each text[2]
        ;
}
