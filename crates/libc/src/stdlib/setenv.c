// Changing the environment.
#include "environment.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

// As __fxa_find_variable, but null for a name that is not allowed.
static struct variable **find_valid(const char *name) {
    if (name && *name && !strchr(name, '='))
        return __fxa_find_variable(name, strlen(name));
    errno = EINVAL;
    return NULL;
}

static void discard(struct variable **link) {
    struct variable *variable = *link;
    if (variable) {
        *link = variable->next;
        free(variable);
    }
}

static void replace(struct variable **link, struct variable *variable, char *text) {
    discard(link);
    variable->next = *link;
    variable->text = text;
    *link = variable;
}

int setenv(const char *name, const char *value, int overwrite) {
    struct variable **link = find_valid(name);
    if (!link)
        return -1;
    if (*link && !overwrite)
        return 0;
    struct variable *variable =
        malloc(sizeof *variable + strlen(name) + strlen(value) + sizeof "=");
    if (!variable)
        return -1;
    strcat(strcat(strcpy(variable->storage, name), "="), value);
    replace(link, variable, variable->storage);
    return 0;
}

int unsetenv(const char *name) {
    struct variable **link = find_valid(name);
    if (!link)
        return -1;
    discard(link);
    return 0;
}

int putenv(char *text) {
    char *equals = strchr(text, '=');
    if (!equals)
        return unsetenv(text);
    struct variable *variable = malloc(sizeof *variable);
    if (!variable)
        return -1;
    replace(__fxa_find_variable(text, equals - text), variable, text);
    return 0;
}
