#define complex _Complex
#define _Complex_I ((float _Complex)1.0f)
#define I _Complex_I
double creal(double _Complex), cimag(double _Complex), cabs(double _Complex), carg(double _Complex);
float crealf(float _Complex), cimagf(float _Complex), cabsf(float _Complex), cargf(float _Complex);
double _Complex conj(double _Complex), cexp(double _Complex), clog(double _Complex), csqrt(double _Complex),
    csin(double _Complex), ccos(double _Complex), cpow(double _Complex, double _Complex);
