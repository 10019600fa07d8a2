/* The declarations that constants.txt speaks of. */
#include <stddef.h>

struct padded { char a; int b; char c; long d; short e; };
struct nested { char a; struct padded inner[2]; union { char b[5]; short c; }; struct { char d; int e; }; };
struct bits { unsigned a : 3, b : 30; char c; int : 0; char d; unsigned e : 32; _Bool f : 1; };
struct wide_bits { char a[5]; long long b : 30; char c; };
struct unnamed_bits { char a; int : 3; char b; };
struct flexible { char a; short rest[]; };
struct floats { char a; double b; long double c; float d; };
struct empty {};
struct __attribute__((packed)) packed { char a; int b; };
struct aligned { char a; int b __attribute__((aligned(16))); };
#pragma pack(push, 2)
struct pragma_packed { char a; int b; };
#pragma pack(pop)
union mixed { char a[9]; int b; unsigned c : 3; };

enum colour { RED, GREEN = 5, BLUE, TWICE = BLUE * 2 };
enum sign { MINUS = -1, PLUS = 1 };
enum huge { HUGE_VALUE = 1LL << 40 };
enum __attribute__((packed)) tiny { TINY };

typedef int row[3];
typedef int (*handler)(int, char *);
typedef unsigned char byte;

extern struct bits bits;
extern row matrix[4];
extern int *(*pointers)[7];
extern char letter;
extern const char *text;
int sparse[] = {1, [9] = 2, 3};
int ranged[] = {[2 ... 5] = 1};
struct padded unbraced[] = {1, 2, 3, 4, 5, 6};
char words[][4] = {"ab", "cd", "ef"};
char greeting[] = {"hello"};
