// A sealed-bid auction: the highest bid at or above the reserve wins, and pays the second highest.
// The input is the reserve and eight bids, each a 16-bit number. The exit status is 1 if no one wins.
#include <fxa.h>
#include <stdint.h>
#include <stdio.h>

enum { BIDDERS = 8, NOBODY = -1 };

int main(void) {
    uint16_t reserve, bids[BIDDERS];
    fxa_read(&reserve, sizeof reserve);
    fxa_read(bids, sizeof bids);

    int winner = NOBODY, price = reserve;
    for (int bidder = 0; bidder < BIDDERS; bidder++) {
        if (bids[bidder] < reserve)
            continue;
        if (winner == NOBODY) {
            winner = bidder;
        } else if (bids[bidder] > bids[winner]) {
            price = bids[winner];
            winner = bidder;
        } else if (bids[bidder] > price) {
            price = bids[bidder];
        }
    }

    if (winner == NOBODY) {
        puts("no bid meets the reserve");
        return 1;
    }
    printf("bidder %d wins and pays %d\n", winner, price);
    return 0;
}
