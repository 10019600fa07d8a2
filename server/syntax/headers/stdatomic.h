#include <stddef.h>
#include <stdint.h>
typedef enum {
    memory_order_relaxed, memory_order_consume, memory_order_acquire, memory_order_release, memory_order_acq_rel,
    memory_order_seq_cst
} memory_order;
typedef struct { _Atomic _Bool __value; } atomic_flag;
typedef _Atomic _Bool atomic_bool;
typedef _Atomic char atomic_char;
typedef _Atomic signed char atomic_schar;
typedef _Atomic unsigned char atomic_uchar;
typedef _Atomic short atomic_short;
typedef _Atomic unsigned short atomic_ushort;
typedef _Atomic int atomic_int;
typedef _Atomic unsigned atomic_uint;
typedef _Atomic long atomic_long;
typedef _Atomic unsigned long atomic_ulong;
typedef _Atomic long long atomic_llong;
typedef _Atomic unsigned long long atomic_ullong;
typedef _Atomic size_t atomic_size_t;
typedef _Atomic ptrdiff_t atomic_ptrdiff_t;
typedef _Atomic intptr_t atomic_intptr_t;
typedef _Atomic uintptr_t atomic_uintptr_t;
typedef _Atomic intmax_t atomic_intmax_t;
typedef _Atomic uintmax_t atomic_uintmax_t;
typedef _Atomic int_least32_t atomic_int_least32_t;
typedef _Atomic uint_least32_t atomic_uint_least32_t;
typedef _Atomic int_least64_t atomic_int_least64_t;
typedef _Atomic uint_least64_t atomic_uint_least64_t;
typedef _Atomic int_fast32_t atomic_int_fast32_t;
typedef _Atomic uint_fast32_t atomic_uint_fast32_t;
typedef _Atomic int_fast64_t atomic_int_fast64_t;
typedef _Atomic uint_fast64_t atomic_uint_fast64_t;
#define ATOMIC_FLAG_INIT { 0 }
#define ATOMIC_VAR_INIT(value) (value)
#define kill_dependency(value) (value)
/* These are generic: the result has the type of the object. */
__opaque atomic_load(), atomic_load_explicit(), atomic_exchange(), atomic_exchange_explicit(), atomic_fetch_add(),
    atomic_fetch_add_explicit(), atomic_fetch_sub(), atomic_fetch_sub_explicit(), atomic_fetch_or(),
    atomic_fetch_or_explicit(), atomic_fetch_xor(), atomic_fetch_xor_explicit(), atomic_fetch_and(),
    atomic_fetch_and_explicit();
_Bool atomic_compare_exchange_strong(), atomic_compare_exchange_strong_explicit(), atomic_compare_exchange_weak(),
    atomic_compare_exchange_weak_explicit(), atomic_flag_test_and_set(), atomic_flag_test_and_set_explicit(),
    atomic_is_lock_free();
void atomic_init(), atomic_store(), atomic_store_explicit(), atomic_flag_clear(), atomic_flag_clear_explicit(),
    atomic_thread_fence(memory_order), atomic_signal_fence(memory_order);
