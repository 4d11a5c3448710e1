// Each math function, within an ulp of a value computed with mpmath at 2,000 bits.
// fxa-only: the native library is further off in places

#include <math.h>
#include <stdio.h>

#define FUNCTION(name) #name, name, name##f

static const struct {
    const char *name;
    double (*wide)(double);
    float (*narrow)(float);
    double argument, result;
} cases[] = {
    {FUNCTION(acos), -0.75, 0x1.359d26f93b6c3p1},
    {FUNCTION(acosh), 1.0625, 0x1.682dd8ac1096dp-2},
    {FUNCTION(asin), 0.96875, 0x1.51f4bd13f8591p0},
    {FUNCTION(asinh), -0.125, -0x1.fead0b6996973p-4},
    {FUNCTION(atan), 3, 0x1.3fc176b7a856p0},
    {FUNCTION(atanh), 0.5, 0x1.193ea7aad030bp-1},
    {FUNCTION(cbrt), 1e-310, 0x1.a9d1b0b5d7427p-344},
    {FUNCTION(cbrt), 10, 0x1.13c484138704fp1},
    {FUNCTION(cos), 2, -0x1.aa22657537205p-2},
    {FUNCTION(cos), 0x1.6ac5b262ca1ffp849, -0x1.14ae72e6ba22fp-61},
    {FUNCTION(cosh), 710.3, 0x1.ad6eb7ccb4488p1023},
    {FUNCTION(cosh), 1.5, 0x1.2d1bc21e22022p1},
    {FUNCTION(erf), 0.25, 0x1.1af54e232d609p-2},
    {FUNCTION(erf), -1.75, -0x1.f92d077f8d56dp-1},
    {FUNCTION(erfc), 2.25, 0x1.7f713f9cc9784p-10},
    {FUNCTION(erfc), 26.1, 0x1.9cb1a2526fc82p-989},
    {FUNCTION(exp), 1, 0x1.5bf0a8b145769p1},
    {FUNCTION(exp), -700.1, 0x1.f52f93df4dfcfp-1011},
    {FUNCTION(exp2), 0.5, 0x1.6a09e667f3bcdp0},
    {FUNCTION(expm1), 1e-9, 0x1.12e0be84bbb51p-30},
    {FUNCTION(expm1), 0.75, 0x1.1df3b68cfb9efp0},
    {FUNCTION(lgamma), 1.0009765625, -0x1.271f95fdb3074p-11},
    {FUNCTION(lgamma), -2.4570247382208006, 0x1.0323b6d1fe86dp-54},
    {FUNCTION(lgamma), 1000.5, 0x1.714ac96c9d5d3p12},
    {FUNCTION(log), 0.9990234375, -0x1.0020055655889p-10},
    {FUNCTION(log), 1e-320, -0x1.7069e3078e52dp9},
    {FUNCTION(log10), 2, 0x1.34413509f79ffp-2},
    {FUNCTION(log1p), -1e-5, -0x1.4f8bc681e6006p-17},
    {FUNCTION(log2), 10, 0x1.a934f0979a371p1},
    {FUNCTION(sin), -0.5, -0x1.eaee8744b05fp-2},
    {FUNCTION(sin), 3.141592653589793, 0x1.1a62633145c07p-53},
    {FUNCTION(sin), 1e22, -0x1.b453ab76bf397p-1},
    {FUNCTION(sinh), 0.125, 0x1.00aaccd00d2f1p-3},
    {FUNCTION(sinh), -30, -0x1.370470aec28edp42},
    {FUNCTION(tan), 1.5707963267948966, 0x1.d02967c31cdb5p53},
    {FUNCTION(tan), 100, -0x1.2ca74d62b5d38p-1},
    {FUNCTION(tanh), 0.5, 0x1.d9353d7568af3p-2},
    {FUNCTION(tgamma), 0.5, 0x1.c5bf891b4ef6bp0},
    {FUNCTION(tgamma), -20.5, -0x1.4ea83cf1b33aap-62},
    {FUNCTION(tgamma), 171.3, 0x1.82646cb02de24p1021},
};

static int is_near(double actual, double wanted) {
    return actual >= nextafter(wanted, -INFINITY) && actual <= nextafter(wanted, INFINITY);
}

int main(void) {
    int near = 0;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double x = cases[i].argument, wanted = cases[i].result;
        int sound = is_near(cases[i].wide(x), wanted);
        if ((float)x == x)
            sound &= fabs(cases[i].narrow(x) - wanted) <= fabs(wanted) * 0x1p-23;
        if (!sound)
            printf("%s(%a) is not %a\n", cases[i].name, x, wanted);
        near += sound;
    }
    volatile double three = 3;
    printf("%d near\n", near);
    printf("%.15g %.15g %.15g\n", pow(three, 0.1), atan2(-three, -4), hypot(three * 1e300, 4e300));
}
