// Wide strings, UTF-8 and UTF-16, and the wide forms of printf and scanf.

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <uchar.h>
#include <wchar.h>
#include <wctype.h>

static const char mixed[] = "a\xc3\xa9\xe2\x82\xac\xf0\x9f\x98\x80";

static void convert(void) {
    wchar_t wide[8];
    char narrow[16] = "";
    size_t count = mbstowcs(wide, mixed, 8);
    printf("%zu %lx %lx %lx %zu\n", count, (long)wide[1], (long)wide[2], (long)wide[3],
           wcstombs(NULL, wide, 0));
    printf("%zu [%s] [%ls] [%.4ls] [%5lc]\n", wcstombs(narrow, wide, 5), narrow, wide, wide,
           (wint_t)wide[2]);

    static const char *const bad[] = {"\x80", "\xc0\x80", "\xe2\x41", "\xed\xa0\x80", "\xff"};
    for (int i = 0; i < 5; i++)
        printf("%d ", (int)mbstowcs(wide, bad[i], 8));
    printf("%d\n", errno == EILSEQ);

    mbstate_t reading = {0}, writing = {0};
    char16_t high, low;
    printf("%d ", (int)mbrtoc16(&high, mixed + 6, 3, &reading));
    printf("%d ", (int)mbrtoc16(&high, mixed + 9, 1, &reading));
    printf("%d ", (int)mbrtoc16(&low, "", 1, &reading));
    printf("%x %x %d ", high, low, (int)c16rtomb(narrow, high, &writing));
    printf("%d %.4s\n", (int)c16rtomb(narrow, low, &writing), narrow);
}

static void format(void) {
    wchar_t text[40], word[8], *rest;
    int length = swprintf(text, 40, L"\u20ac%4.2s|%-3ls|%d %.1f", mixed, L"\u00e9", 12, 0.25);
    printf("%d %ls %d\n", length, text, swprintf(word, 4, L"%d", 1234));
    int number;
    char narrow[8];
    int stored = swscanf(L"\u20ac7 \u00e9\u00e8x \u00e9z", L"\u20ac%d %l[\u00e0-\u00ef]x%s",
                         &number, word, narrow);
    printf("%d %d %ls %s\n", stored, number, word, narrow);
    wcsftime(text, 40, L"\u00e9 %Y", &(struct tm){.tm_year = 99});
    printf("%ls %ld %g\n", text, wcstol(L" -12", NULL, 10), wcstod(L"1e3", NULL));

    wcsncat(wcscpy(text, L"one two"), L" three!", 6);
    printf("%zu %ls %ls %d ", wcslen(text), wcsstr(text, L"tw"), wcsrchr(text, L't'),
           wcscmp(text, L"one") > 0);
    for (wchar_t *token = wcstok(text, L" ", &rest); token; token = wcstok(NULL, L" ", &rest))
        printf("%lc", towupper(*token));
    printf(" %d\n", iswctype(L'7', wctype("digit")) != 0);
}

static void use_stream(void) {
    FILE *file = tmpfile();
    fwprintf(file, L"%lc%d\n", 0x20ac, 5);
    fputws(L"\u00e9nd", file);
    rewind(file);
    wchar_t line[8];
    int number = 0;
    ungetwc(fgetwc(file), file);
    fwscanf(file, L"\u20ac%d ", &number);
    printf("%d %ls %d\n", number, fgetws(line, 8, file), fwide(file, 0) > 0);
    fclose(file);
}

int main(void) {
    setlocale(LC_ALL, "C.UTF-8");
    convert();
    format();
    use_stream();
}
