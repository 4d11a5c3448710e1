// The floating-point environment: one rounding mode, and no flags.
#include <fenv.h>

int fegetround(void) { return FE_TONEAREST; }
int fesetround(int mode) { return mode != FE_TONEAREST; }

// Each of these fails if it is asked about any flag.
int feclearexcept(int flags) { return flags != 0; }
int feraiseexcept(int flags) { return flags != 0; }
int fesetexceptflag(const fexcept_t *, int flags) { return flags != 0; }

int fegetexceptflag(fexcept_t *saved, int flags) {
    *saved = 0;
    return flags != 0;
}

int fetestexcept(int flags) { return flags & FE_ALL_EXCEPT; }

int fegetenv(fenv_t *environment) {
    *environment = FE_TONEAREST;
    return 0;
}

int feholdexcept(fenv_t *environment) { return fegetenv(environment); }

int fesetenv(const fenv_t *environment) {
    return environment == FE_DFL_ENV ? 0 : fesetround(*environment);
}

int feupdateenv(const fenv_t *environment) { return fesetenv(environment); }
