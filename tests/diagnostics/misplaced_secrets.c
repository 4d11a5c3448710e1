// Each `fxa_secret` that would protect nothing is an error.
// status: 1

#define SECRET __attribute__((fxa_secret))

typedef int word SECRET;
struct pair { int hidden SECRET, shown; };
SECRET int function(void);

static const int late = 1;
extern const int late SECRET;

const char *pointer SECRET = "the address is not the string";

static const int key SECRET = 2;
int copy = key;

int main(int count SECRET, char **arguments) {
    int automatic SECRET = 3;
    static int fine SECRET;
    return automatic + fine;
}
