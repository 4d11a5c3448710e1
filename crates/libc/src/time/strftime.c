// Dates as text.
#include "calendar.h"
#include <stdbool.h>
#include <string.h>
#include <time.h>

static const char *const weekdays[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                       "Thursday", "Friday", "Saturday"};
static const char *const months[] = {"January",   "February", "March",    "April",
                                     "May",       "June",     "July",     "August",
                                     "September", "October",  "November", "December"};

enum { ABBREVIATED = 3, IN_FULL = 9, ASCTIME_SIZE = 26 };

struct output {
    char *text;
    size_t size;
    size_t length; // it goes on counting past `size`
};

static void put(struct output *out, char c) {
    if (out->length < out->size)
        out->text[out->length] = c;
    out->length++;
}

static void put_text(struct output *out, const char *text, size_t limit) {
    for (; limit && *text; limit--)
        put(out, *text++);
}

static void put_name(struct output *out, const char *const *names, int count, int which,
                     size_t limit) {
    put_text(out, which >= 0 && which < count ? names[which] : "?", limit);
}

static void put_number(struct output *out, int64_t number, int width, char padding) {
    if (number < 0) {
        put(out, '-');
        put_number(out, -number, width - 1, padding);
        return;
    }
    if (number >= 10)
        put_number(out, number / 10, width - 1, padding);
    else
        for (; width > 1; width--)
            put(out, padding);
    put(out, '0' + number % 10);
}

// An ISO 8601 week belongs to the year that holds its Thursday.
static int iso_week(const struct tm *date, int64_t *year) {
    int thursday = date->tm_yday - (date->tm_wday + 6) % 7 + 3;
    if (thursday < 0)
        thursday += days_in_year(--*year);
    else if (thursday >= days_in_year(*year))
        thursday -= days_in_year((*year)++);
    return thursday / 7 + 1;
}

// The conversions that stand for other text.
static const char *expansion_of(char letter, const struct tm *date) {
    switch (letter) {
    case 'c': return "%a %b %e %T %Y";
    case 'D':
    case 'x': return "%m/%d/%y";
    case 'F': return "%Y-%m-%d";
    case 'r': return "%I:%M:%S %p";
    case 'R': return "%H:%M";
    case 'T':
    case 'X': return "%H:%M:%S";
    case 'h': return "%b";
    case 'n': return "\n";
    case 't': return "\t";
    case 'p': return date->tm_hour < 12 ? "AM" : "PM";
    case 'z': return "+0000";
    case 'Z': return "UTC";
    default: return NULL;
    }
}

static bool convert(struct output *out, char letter, const struct tm *date) {
    int64_t year = (int64_t)date->tm_year + TM_YEAR_BASE, iso_year = year;
    int week = iso_week(date, &iso_year), days_since_monday = (date->tm_wday + 6) % 7;
    switch (letter) {
    case 'a': put_name(out, weekdays, 7, date->tm_wday, ABBREVIATED); break;
    case 'A': put_name(out, weekdays, 7, date->tm_wday, IN_FULL); break;
    case 'b': put_name(out, months, 12, date->tm_mon, ABBREVIATED); break;
    case 'B': put_name(out, months, 12, date->tm_mon, IN_FULL); break;
    case 'C': put_number(out, year / 100, 2, '0'); break;
    case 'd': put_number(out, date->tm_mday, 2, '0'); break;
    case 'e': put_number(out, date->tm_mday, 2, ' '); break;
    case 'g': put_number(out, (iso_year % 100 + 100) % 100, 2, '0'); break;
    case 'G': put_number(out, iso_year, 1, '0'); break;
    case 'H': put_number(out, date->tm_hour, 2, '0'); break;
    case 'I': put_number(out, (date->tm_hour + 11) % 12 + 1, 2, '0'); break;
    case 'j': put_number(out, date->tm_yday + 1, 3, '0'); break;
    case 'm': put_number(out, date->tm_mon + 1, 2, '0'); break;
    case 'M': put_number(out, date->tm_min, 2, '0'); break;
    case 'S': put_number(out, date->tm_sec, 2, '0'); break;
    case 'u': put_number(out, days_since_monday + 1, 1, '0'); break;
    case 'U': put_number(out, (date->tm_yday + 7 - date->tm_wday) / 7, 2, '0'); break;
    case 'V': put_number(out, week, 2, '0'); break;
    case 'w': put_number(out, date->tm_wday, 1, '0'); break;
    case 'W': put_number(out, (date->tm_yday + 7 - days_since_monday) / 7, 2, '0'); break;
    case 'y': put_number(out, (year % 100 + 100) % 100, 2, '0'); break;
    case 'Y': put_number(out, year, 1, '0'); break;
    case '%': put(out, '%'); break;
    default: return false;
    }
    return true;
}

static void format_date(struct output *out, const char *format, const struct tm *date) {
    for (; *format; format++) {
        if (*format != '%') {
            put(out, *format);
            continue;
        }
        // The modifiers E and O change nothing in the "C" locale.
        const char *letter = format + 1 + (format[1] == 'E' || format[1] == 'O');
        const char *expansion = expansion_of(*letter, date);
        if (expansion)
            format_date(out, expansion, date);
        if (expansion || convert(out, *letter, date))
            format = letter;
        else
            put(out, '%');
    }
}

size_t strftime(char *text, size_t size, const char *format, const struct tm *date) {
    struct output out = {text, size, 0};
    format_date(&out, format, date);
    put(&out, '\0');
    return out.length <= size ? out.length - 1 : 0;
}

static char *format_line(const struct tm *date, char *text) {
    return strftime(text, ASCTIME_SIZE, "%c\n", date) ? text : NULL;
}

char *asctime(const struct tm *date) {
    static char text[ASCTIME_SIZE];
    return format_line(date, text);
}

char *asctime_r(const struct tm *date, char *text) { return format_line(date, text); }
char *ctime(const time_t *moment) { return asctime(localtime(moment)); }

char *ctime_r(const time_t *moment, char *text) {
    struct tm date;
    return format_line(localtime_r(moment, &date), text);
}
