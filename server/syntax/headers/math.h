typedef float float_t;
typedef double double_t;
#define HUGE_VAL 1e10000
#define HUGE_VALF 1e10000f
#define HUGE_VALL 1e10000L
#define INFINITY 1e10000f
#define NAN (0.0f/0.0f)
#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define M_E 2.718281828459045
#define M_LOG2E 1.4426950408889634
#define M_LOG10E 0.4342944819032518
#define M_LN2 0.6931471805599453
#define M_LN10 2.302585092994046
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_PI_4 0.7853981633974483
#define M_1_PI 0.3183098861837907
#define M_2_PI 0.6366197723675814
#define M_SQRT2 1.4142135623730951
#define M_SQRT1_2 0.7071067811865476
int fpclassify(), isfinite(), isinf(), isnan(), isnormal(), signbit(), isgreater(), isgreaterequal(), isless(),
    islessequal(), islessgreater(), isunordered();
#define __MATH(T, s) \
    T acos##s(T), asin##s(T), atan##s(T), atan2##s(T, T), cos##s(T), sin##s(T), tan##s(T), acosh##s(T), asinh##s(T), \
        atanh##s(T), cosh##s(T), sinh##s(T), tanh##s(T), exp##s(T), exp2##s(T), expm1##s(T), frexp##s(T, int *), \
        ldexp##s(T, int), log##s(T), log10##s(T), log1p##s(T), log2##s(T), logb##s(T), modf##s(T, T *), \
        scalbn##s(T, int), cbrt##s(T), fabs##s(T), hypot##s(T, T), pow##s(T, T), sqrt##s(T), erf##s(T), erfc##s(T), \
        lgamma##s(T), tgamma##s(T), ceil##s(T), floor##s(T), nearbyint##s(T), rint##s(T), round##s(T), trunc##s(T), \
        fmod##s(T, T), remainder##s(T, T), copysign##s(T, T), nan##s(const char *), nextafter##s(T, T), \
        fdim##s(T, T), fmax##s(T, T), fmin##s(T, T), fma##s(T, T, T); \
    int ilogb##s(T); \
    long lrint##s(T), lround##s(T); \
    long long llrint##s(T), llround##s(T);
__MATH(double, )
__MATH(float, f)
__MATH(long double, l)
#undef __MATH
