/* One object is stored to as one type and read as another. No loop may keep the value from before the store. */
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct key { int type, repeats; };
struct wheel { int type, clicks; };
union input { struct key key; struct wheel wheel; unsigned char raw[8]; };

static void spin(union input *input) { input->wheel.clicks = 20; }
static void hold(struct key *key) { key->repeats = 20; }
static void retype(union input *input) { input->wheel.type = 2; }

void other_member(union input *input) {
    struct key *key = &input->key;
    key->repeats = 1;
    spin(input);
    for (int i = 0; i < key->repeats; i++) //= each key->repeats
        ;
}

void raw_bytes(union input *input) {
    input->raw[4] = 1;
    hold(&input->key);
    for (int i = 0; i < input->raw[4]; i++) //= each input->raw[4]
        ;
}

void bytes_that_do_not_meet(union input *input, struct key *key) {
    for (int i = 0; i < key->repeats; i++) //= each key->repeats
        retype(input);
}

struct base { int tag; };
struct derived { struct base base; int done; };

static void wipe(struct base *base) { memset(base, 0, sizeof(struct derived)); }

void past_the_first_member(void) {
    struct derived own = {{1}, 20};
    wipe(&own.base);
    for (int i = own.done; i < 20; i++) //= each 20 - own.done
        ;
}

struct counters { int kept, first, second; };

void from_a_middle_member(struct counters *to, const struct counters *from, size_t size) {
    to->second = 1;
    memcpy(&to->first, &from->first, size);
    for (int i = 0; i < to->second; i++) //= each to->second
        ;
}

struct text { int length; char letters[]; };

static void set_length(char *letters) { ((int *)letters)[-1] = 20; }

void header_before_the_pointer(struct text *text) {
    text->length = 1;
    set_length(text->letters);
    for (int i = 0; i < text->length; i++) //= each text->length
        ;
}

struct header { unsigned char type, count; };
struct packet { int socket; unsigned char data[8]; };

static void stamp(void *bytes) { ((struct header *)bytes)->count = 20; }

void header_over_a_member(struct packet *packet, const void *wire) {
    struct header *header = (struct header *)packet->data;
    header->count = 1;
    memcpy(packet->data, wire, 4);
    for (int i = 0; i < header->count; i++) //= each header->count
        ;
    packet->data[1] = 1;
    stamp(packet->data);
    for (int i = 0; i < packet->data[1]; i++) //= each packet->data[1]
        ;
}

struct trailer { unsigned char sum, size; };
static unsigned char frame[8];

static void seal(void) { ((struct trailer *)frame)->size = 20; }

void two_headers_over_a_global(void) {
    struct header *header = (struct header *)frame;
    header->count = 1;
    seal();
    for (int i = 0; i < header->count; i++) //= each header->count
        ;
}

void records_at_computed_places(unsigned char *bytes, int at) {
    struct header *header = (struct header *)(bytes + at);
    struct trailer *trailer = (struct trailer *)bytes;
    header->count = 1;
    trailer->size = 20;
    for (int i = 0; i < header->count; i++) //= each header->count
        ;
}

union handle { struct key *key; struct wheel *wheel; };

static void spin_by(union handle *handle) { handle->wheel->clicks = 20; }

void union_of_pointers(union handle *handle) {
    handle->key->repeats = 1;
    spin_by(handle);
    for (int i = 0; i < handle->key->repeats; i++) //= each handle->key->repeats
        ;
}

void wider_pointer(struct header *header) {
    uint16_t *word = (uint16_t *)header;
    header->count = 20;
    *word = 0;
    for (int i = header->count; i < 20; i++) //= each 20 - header->count
        ;
}

struct cell { struct cell *next; int value; };
struct pair { void *first; int second; };

void contents_by_another_record(void) {
    struct cell *all = 0;
    for (int i = 0; i < 3; i++) {
        struct cell *own = malloc(sizeof *own);
        if (!own)
            abort();
        *own = (struct cell){all, 1};
        all = own;
    }
    ((struct pair *)all)->second = 2;
    for (struct cell *p = all; p; p = p->next)
        assert(p->value == 1); //= unproved
}

static int set_both(struct key *key, struct wheel *wheel) {
    key->repeats = 1;
    wheel->clicks = 70;
    return key->repeats;
}

void result_of_a_call_with_two_views(struct key *key, struct key *other, struct wheel *wheel) {
    int count = set_both(key, (struct wheel *)key);
    for (int i = 0; i < count; i++) //= each count
        ;
    count = set_both(other, wheel);
    for (int i = 0; i < count; i++) //= each 1
        ;
}

static void repeat(struct key *key, struct wheel *wheel) {
    for (int i = 0; i < key->repeats; i++) //= each none
        wheel->clicks += i < 50;
}

static void pass_on(struct key *key, struct wheel *wheel) { //= cost none
    repeat(key, wheel);
}

void cost_of_a_call_with_two_views(struct key *key) { //= cost none
    key->repeats = 1;
    pass_on(key, (void *)key);
}

static void count_repeats(struct key *key) {
    for (int i = 0; i < key->repeats; i++) //= each key->repeats
        ;
}

static void spin_then_count(union input *input, struct key *key) { //= cost none
    struct wheel *wheel = &input->wheel;
    wheel->clicks += 3;
    count_repeats(key);
}

void union_beside_its_member(union input *input) { //= cost none
    spin_then_count(input, &input->key);
}

static void spin_while_counting(union input *input, struct key *key) {
    for (int i = 0; i < key->repeats; i++) //= each none
        input->wheel.clicks = 20;
}

static void by_a_slot(union input **slot, struct key *key) { //= cost none
    spin_while_counting(*slot, key);
}

void union_in_a_slot_beside_its_member(union input *input) { //= cost none
    by_a_slot(&input, &input->key);
}

static void set_byte(union input *input) { *(input->raw + 4) = 20; }

void element_by_arithmetic(union input *input) {
    *(input->raw + 4) = 1;
    set_byte(input);
    for (int i = 0; i < *(input->raw + 4); i++) //= each input->raw[4]
        ;
}

static void spin_by_slot(struct wheel **slot) {
    for (int i = 0; i < 2; i++)
        (*slot)->clicks += 2;
}

static void spin_by_member(union input *input) {
    struct wheel *wheel = &input->wheel;
    spin_by_slot(&wheel);
}

void member_in_a_slot(union input *input) {
    struct wheel *wheel = &input->wheel;
    input->raw[4] = 1;
    spin_by_slot(&wheel);
    for (int i = 0; i < input->raw[4]; i++) //= each input->raw[4]
        ;
}

static void checks_a_member(union input *input, struct key *key) {
    key->repeats = 1;
    spin_by_member(input);
    assert(key->repeats == 1); //= unproved
}

void passes_a_member(union input *input) { checks_a_member(input, &input->key); }
