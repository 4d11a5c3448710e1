// Short and long options, mixed with operands.
// args: one -ab -cvalue two -c next -x --size=3 --verb three --size 4 --nope -d -- -a four

#include <getopt.h>
#include <stdio.h>

int main(int count, char **arguments) {
    static int verbose;
    static const struct option options[] = {
        {"size", required_argument, NULL, 's'}, {"verbose", no_argument, &verbose, 7}, {0}};
    for (int letter; (letter = getopt_long(count, arguments, ":abc:d::", options, NULL)) != -1;)
        printf("%c=%s ", letter ? letter : '0', optarg ? optarg : "");
    printf("%d\n", verbose);
    while (optind < count)
        puts(arguments[optind++]);

    optind = 0;
    int letter = getopt(2, (char *[]){"name", "-c", NULL}, ":c:");
    printf("%c %c\n", letter, optopt);
}
