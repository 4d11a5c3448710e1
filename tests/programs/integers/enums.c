// Enumerations as values, array indices and switch labels.

#include "../support.h"

enum Level { LOW = -2, MIDDLE, HIGH = 1 << 30, ABOVE };
enum Suit { CLUBS, DIAMONDS, HEARTS, SPADES, SUITS };

static NOINLINE enum Suit next(enum Suit suit) { return (suit + 1) % SUITS; }

int main(void) {
    static const char *const names[SUITS] = {"clubs", "diamonds", "hearts", "spades"};
    enum Suit suit = opaque(HEARTS);
    do {
        puts(names[suit]);
        suit = next(suit);
    } while (suit != HEARTS);

    volatile enum Level level = MIDDLE;
    printf("%d %d %d %d\n", level, level < 0, ABOVE, (int)sizeof level);
    return 0;
}
