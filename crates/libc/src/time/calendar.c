// Between seconds and dates. Local time is UTC.
#include "calendar.h"
#include <errno.h>
#include <time.h>

enum { EPOCH_YEAR = 1970, EPOCH_WEEKDAY = 4 };

static int64_t floor_divide(int64_t x, int64_t y) { return x / y - (x % y < 0); }

static int64_t leap_years_before(int64_t year) {
    return floor_divide(year - 1, 4) - floor_divide(year - 1, 100) + floor_divide(year - 1, 400);
}

static int64_t days_to_year(int64_t year) {
    return 365 * (year - EPOCH_YEAR) + leap_years_before(year) - leap_years_before(EPOCH_YEAR);
}

static int days_to_month(int64_t year, int month) {
    static const short in_common_year[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    return in_common_year[month] + (month > 1 && is_leap(year));
}

static struct tm *break_down(time_t moment, struct tm *date) {
    int days = floor_divide(moment, DAY), seconds = moment - (int64_t)days * DAY;
    int year = EPOCH_YEAR + days / 365 + 1;
#pragma fxa bound 3
    while (days_to_year(year) > days)
        year--;
    int day_of_year = days - days_to_year(year), month = 11;
#pragma fxa bound 11
    while (days_to_month(year, month) > day_of_year)
        month--;
    *date = (struct tm){
        .tm_sec = seconds % MINUTE,
        .tm_min = seconds % HOUR / MINUTE,
        .tm_hour = seconds / HOUR,
        .tm_mday = day_of_year - days_to_month(year, month) + 1,
        .tm_mon = month,
        .tm_year = year - TM_YEAR_BASE,
        .tm_wday = (days % 7 + 7 + EPOCH_WEEKDAY) % 7,
        .tm_yday = day_of_year,
        .tm_zone = "UTC",
    };
    return date;
}

struct tm *gmtime(const time_t *moment) {
    static struct tm date;
    return break_down(*moment, &date);
}

struct tm *localtime(const time_t *moment) {
    return gmtime(moment);
}
struct tm *gmtime_r(const time_t *moment, struct tm *date) {
    return break_down(*moment, date);
}
struct tm *localtime_r(const time_t *moment, struct tm *date) {
    return break_down(*moment, date);
}

time_t mktime(struct tm *date) {
    int64_t carried_years = floor_divide(date->tm_mon, 12);
    int64_t year = carried_years + date->tm_year + TM_YEAR_BASE;
    int month = date->tm_mon - 12 * carried_years;
    int64_t days = days_to_year(year) + days_to_month(year, month) + date->tm_mday - 1;
    int64_t moment =
        days * DAY + (int64_t)date->tm_hour * HOUR + (int64_t)date->tm_min * MINUTE + date->tm_sec;
    if (moment != (time_t)moment) {
        errno = EOVERFLOW;
        return -1;
    }
    break_down(moment, date);
    return moment;
}

time_t timegm(struct tm *date) { return mktime(date); }
double difftime(time_t end, time_t start) { return (double)end - start; }
