// Transfers between accounts in an array of records. A write to one field storms only that field's stripe.

#include <stdio.h>

enum { ACCOUNTS = 8, TRANSFERS = 20 };

struct Account {
    int number;
    long long balance;
    short payments, refusals;
};

static struct Account accounts[ACCOUNTS];

static void transfer(struct Account *from, struct Account *to, int amount) {
    if (from->balance < amount) {
        from->refusals++;
        return;
    }
    from->balance -= amount;
    from->payments++;
    to->balance += amount;
}

int main(void) {
    for (int i = 0; i < ACCOUNTS; i++) {
        accounts[i].number = 1001 + i;
        accounts[i].balance = 250 * (i + 1);
    }
    for (int i = 0; i < TRANSFERS; i++)
        transfer(&accounts[i * 3 % ACCOUNTS], &accounts[(i * i + 1) % ACCOUNTS], 100 + 45 * i);

    puts("account  balance  payments  refusals");
    for (int i = 0; i < ACCOUNTS; i++)
        printf("%7d %8lld %9d %9d\n", accounts[i].number, accounts[i].balance, accounts[i].payments, accounts[i].refusals);
    return 0;
}
