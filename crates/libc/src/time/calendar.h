// Facts of the Gregorian calendar.
#ifndef CALENDAR_H
#define CALENDAR_H

#include <stdint.h>

enum { TM_YEAR_BASE = 1900, MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };

static inline int is_leap(int64_t year) {
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}
static inline int days_in_year(int64_t year) { return 365 + is_leap(year); }

#endif
