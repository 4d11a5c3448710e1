// Dates: leap years, ISO weeks, fields out of range, and every conversion of strftime.

#include <stdio.h>
#include <time.h>

int main(void) {
    static const time_t moments[] = {0,          -1,         951782400,  1104537600,
                                     1230508800, 1709251199, 2147483647, -2147483647 - 1};
    char text[200];
    for (size_t i = 0; i < sizeof moments / sizeof *moments; i++) {
        struct tm date = *gmtime(&moments[i]);
        strftime(text, sizeof text, "%F %T %a %j %G-%V-%u %U %W %w", &date);
        printf("%s %d\n", text, timegm(&date) == moments[i]);
    }
    struct tm date = {.tm_year = 101, .tm_mon = -3, .tm_mday = 400, .tm_hour = -11, .tm_sec = 3661};
    printf("%ld ", (long)timegm(&date));
    fputs(asctime(&date), stdout);
    strftime(text, sizeof text, "%A %B %h|%c|%C %y %g %D %e|%I %p %r %R|%x %X %z %%%t%Ey %Od%n",
             &date);
    fputs(text, stdout);
    printf("%zu %zu %g\n", strftime(text, 4, "%Y", &date), strftime(text, 5, "%Y", &date),
           difftime(moments[6], moments[7]));
}
