/* The C library stores and returns all that its manual pages say. */
#define _GNU_SOURCE
#include <errno.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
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

void variables_of_the_library_by_pointer(int count, char **words) {
    int *error = &errno, *position = &optind;
    *error = *position = 1;
    getopt(count, words, "a");
    for (int i = 0; i < *position; i++) //= each *position
        ;
    strtol(words[0], NULL, 10);
    for (int i = 0; i < *error; i++) //= each none
        ;
}

static void until_error(int *error, const char *text) { //= cost none
    *error = 1;
    for (int i = 0; i < *error; i++) //= each none
        strtol(text, NULL, 10);
}

void passes_errno(const char *text) { //= cost none
    until_error(&errno, text);
}

static void say(const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    vprintf(format, rest);
    va_end(rest);
}

void count_through_a_wrapper(int *width) {
    *width = 1;
    say("hello%n", width);
    for (int i = 0; i < *width; i++) //= each *width
        ;
}
