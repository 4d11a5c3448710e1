// Reading the environment. It starts empty: nothing of the host enters a job.
#include "environment.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct variable *__fxa_environment;

struct variable **__fxa_find_variable(const char *name, size_t length) {
    struct variable **link = &__fxa_environment;
    while (*link && (strncmp((*link)->text, name, length) || (*link)->text[length] != '='))
        link = &(*link)->next;
    return link;
}

char *getenv(const char *name) {
    size_t length = strlen(name);
    struct variable *variable = *__fxa_find_variable(name, length);
    return variable ? variable->text + length + 1 : NULL;
}

// There is no command processor.
int system(const char *command) {
    if (!command)
        return 0;
    errno = ENOSYS;
    return -1;
}
