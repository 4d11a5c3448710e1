// Command-line options. As on GNU systems, options may follow operands, which move to the end.
#include <getopt.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

char *optarg;
int optind = 1, opterr = 1, optopt = '?';

static const char *cluster; // the letters still to come in an argument such as -abc
static int operands;        // how many have been passed over; they lie just before the last option
static int operands_end;

struct parser {
    int count;
    char **arguments;
    const char *letters;
    bool quiet; // the letters began with a colon
};

static int complain(const struct parser *parser, int result, const char *format, const char *name) {
    if (opterr && !parser->quiet) {
        fprintf(stderr, "%s: ", parser->arguments[0]);
        fprintf(stderr, format, name);
    }
    return parser->quiet ? result : '?';
}

static bool take_next_argument(const struct parser *parser) {
    optarg = optind < parser->count ? parser->arguments[optind++] : NULL;
    return optarg;
}

static int short_option(const struct parser *parser) {
    char letter[] = {*cluster++, '\0'};
    const char *rule = *letter == ':' ? NULL : strchr(parser->letters, *letter);
    bool takes_value = rule && rule[1] == ':';
    if (takes_value && *cluster)
        optarg = (char *)cluster;
    if (takes_value || !*cluster) {
        cluster = NULL;
        optind++;
    }
    if (rule && (!takes_value || optarg || rule[2] == ':' || take_next_argument(parser)))
        return *letter;
    optopt = *letter;
    return rule ? complain(parser, ':', "option requires an argument -- '%s'\n", letter)
                : complain(parser, '?', "invalid option -- '%s'\n", letter);
}

static int long_option(const struct parser *parser, const struct option *options, int *found) {
    char *name = parser->arguments[optind++] + strlen("--");
    size_t length = strcspn(name, "=");
    const struct option *match = NULL;
    int matches = 0;
    for (const struct option *option = options; option->name; option++) {
        if (strncmp(option->name, name, length))
            continue;
        match = option;
        matches = option->name[length] ? matches + 1 : 1;
        if (!option->name[length])
            break;
    }
    if (matches != 1) {
        optopt = 0;
        return complain(parser, '?',
                        matches ? "option '--%s' is ambiguous\n" : "unrecognized option '--%s'\n",
                        name);
    }

    optopt = match->val;
    if (name[length] && match->has_arg == no_argument)
        return complain(parser, '?', "option '--%s' doesn't allow an argument\n", match->name);
    if (name[length])
        optarg = name + length + 1;
    else if (match->has_arg == required_argument && !take_next_argument(parser))
        return complain(parser, ':', "option '--%s' requires an argument\n", match->name);

    if (found)
        *found = match - options;
    if (!match->flag)
        return match->val;
    *match->flag = match->val;
    return 0;
}

// Moves the arguments that have been parsed to before the operands that were passed over.
static void gather_operands(char **arguments) {
    for (; operands && operands_end < optind; operands_end++) {
        char **first = arguments + operands_end - operands, *parsed = arguments[operands_end];
        memmove(first + 1, first, operands * sizeof *first);
        *first = parsed;
    }
}

static bool is_option(const char *argument) { return argument[0] == '-' && argument[1]; }

static int finish(char **arguments) {
    gather_operands(arguments);
    optind -= operands;
    operands = 0;
    return -1;
}

static int parse(int count, char **arguments, const char *letters, const struct option *options,
                 int *found) {
    char order = *letters == '+' || *letters == '-' ? *letters++ : '\0';
    struct parser parser = {count, arguments, letters, *letters == ':'};
    optarg = NULL;
    if (optind == 0) {
        optind = 1;
        cluster = NULL;
        operands = 0;
    }
    if (cluster)
        return short_option(&parser);

    gather_operands(arguments);
    for (; !order && optind < count && !is_option(arguments[optind]); operands++)
        operands_end = ++optind;
    if (optind >= count)
        return finish(arguments);

    const char *argument = arguments[optind];
    if (!is_option(argument))
        return order == '-' ? take_next_argument(&parser) : finish(arguments);
    if (!strcmp(argument, "--")) {
        optind++;
        return finish(arguments);
    }
    if (options && argument[1] == '-')
        return long_option(&parser, options, found);
    cluster = argument + 1;
    return short_option(&parser);
}

int getopt(int count, char *const arguments[], const char *letters) {
    return parse(count, (char **)arguments, letters, NULL, NULL);
}

int getopt_long(int count, char *const arguments[], const char *letters,
                const struct option *options, int *found) {
    return parse(count, (char **)arguments, letters, options, found);
}
