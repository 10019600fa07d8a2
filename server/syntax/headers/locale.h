#include <loopbound/common.h>
#define LC_CTYPE 0
#define LC_NUMERIC 1
#define LC_TIME 2
#define LC_COLLATE 3
#define LC_MONETARY 4
#define LC_MESSAGES 5
#define LC_ALL 6
typedef struct __locale_struct *locale_t;
struct lconv { __opaque __rest; char *decimal_point, *thousands_sep, *grouping, *currency_symbol; };
char *setlocale(int, const char *);
struct lconv *localeconv(void);
