/* A heap whose blocks lie far apart, and the check of each access to it. With -fsanitize=kernel-address gcc calls
   `__asan_*` before every load and store, and brings no runtime of its own. */
#include <sys/mman.h>

enum { BLOCKS = 1024, BLOCK_SPACING = 16 * 7919, MAX_BLOCK_SIZE = 4096 };

extern char __executable_start, _end;
static char *heap, *stack_start;
static size_t block_sizes[BLOCKS];
static int block_count, live_allocations;

static void step(void);

static void reset_memory(void) {
    if (!heap)
        heap = mmap(NULL, BLOCKS * BLOCK_SPACING, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    block_count = live_allocations = 0;
}

static void *allocate(size_t size) {
    if (block_count == BLOCKS || size > MAX_BLOCK_SIZE)
        stop(OUT_OF_FUEL);
    block_sizes[block_count] = size;
    return memset(heap + block_count++ * BLOCK_SPACING, 0, size);
}

int is_readable(const void *address, size_t size) {
    const char *byte = address;
    size_t offset = byte - heap;
    if (offset < (size_t)block_count * BLOCK_SPACING)
        return offset % BLOCK_SPACING + size <= block_sizes[offset / BLOCK_SPACING];
    return (byte >= &__executable_start && byte < &_end) || (byte > (char *)&size && byte < stack_start);
}

static void check(const void *address, size_t size) {
    if (!is_readable(address, size))
        stop(UNDEFINED);
}

#define HOOKS(bytes) \
    void __asan_load##bytes##_noabort(void *address) { check(address, bytes); } \
    void __asan_store##bytes##_noabort(void *address) { check(address, bytes); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
void __asan_loadN_noabort(void *address, size_t size) { check(address, size); }
void __asan_storeN_noabort(void *address, size_t size) { check(address, size); }
void __asan_handle_no_return(void) {}

void *guarded_copy(const void *object, size_t size) { return memcpy(allocate(size), object, size); }

void *checked_malloc(size_t size) { return live_allocations++, allocate(size); }

void checked_free(void *block) {
    if (!block)
        return;
    size_t offset = (char *)block - heap;
    if (offset % BLOCK_SPACING || offset / BLOCK_SPACING >= block_count || !block_sizes[offset / BLOCK_SPACING])
        stop(UNDEFINED);
    block_sizes[offset / BLOCK_SPACING] = 0;
    live_allocations--;
}

void *checked_calloc(size_t count, size_t size) {
    return checked_malloc(count > MAX_BLOCK_SIZE ? count : count * size);
}

void *checked_realloc(void *block, size_t size) {
    if (size == 0)
        stop(UNDEFINED);
    void *moved = checked_malloc(size);
    if (block) {
        check(block, 1);
        size_t old_size = block_sizes[(size_t)((char *)block - heap) / BLOCK_SPACING % BLOCKS];
        checked_free(block);
        memcpy(moved, block, old_size < size ? old_size : size);
    }
    return moved;
}

static char byte_at(const char *address) { return check(address, 1), *address; }

size_t checked_strlen(const char *string) {
    size_t length = 0;
    for (; byte_at(string + length); length++)
        step();
    return length;
}

char *checked_strchr(const char *string, int wanted) {
    for (; byte_at(string) != (char)wanted; string++, step())
        if (!*string)
            return NULL;
    return (char *)string;
}

/* A constant size costs nothing that a bound would name, so only string functions count steps. */
void *checked_memset(void *to, int byte, size_t size) {
    if (size > MAX_BLOCK_SIZE)
        stop(UNDEFINED);
    return check(to, size), memset(to, byte, size);
}

void *checked_memmove(void *to, const void *from, size_t size) {
    if (size > MAX_BLOCK_SIZE)
        stop(UNDEFINED);
    return check(to, size), check(from, size), memmove(to, from, size);
}

void *checked_memcpy(void *to, const void *from, size_t size) {
    if ((char *)to < (char *)from + size && (char *)from < (char *)to + size)
        stop(UNDEFINED);
    return checked_memmove(to, from, size);
}

static size_t size_at_no_cost(const char *string) {
    size_t size = 0;
    while (byte_at(string + size++)) {}
    return size;
}

char *checked_stpcpy(char *to, const char *from) {
    size_t size = size_at_no_cost(from);
    return (char *)checked_memcpy(to, from, size) + size - 1;
}

char *checked_strdup(const char *string) {
    size_t size = size_at_no_cost(string);
    return memcpy(checked_malloc(size), string, size);
}

char *checked_strcpy(char *to, const char *from) { return checked_memcpy(to, from, checked_strlen(from) + 1); }

char *checked_strcat(char *to, const char *from) { return checked_strcpy(to + checked_strlen(to), from), to; }
