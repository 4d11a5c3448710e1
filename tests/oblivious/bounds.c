// Loops that a secret ends, with no pragma: the compiler must find each bound, and none too small.
// input: 12
#include <fxa.h>
#include <stdint.h>

static const int primes[11] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31};

static void put(int number) { fxa_write(&number, sizeof number); }

static int search(int key) {
    int low = 0, high = 10;
    while (low <= high) {
        int middle = low + (high - low) / 2;
        if (primes[middle] == key)
            return middle;
        if (primes[middle] < key)
            low = middle + 1;
        else
            high = middle - 1;
    }
    return -low;
}

static size_t length(const unsigned char *text, size_t most) {
    size_t count = 0;
    while (count < most && text[count])
        count++;
    return count;
}

int main(void) {
    unsigned char in[13] = {0};
    fxa_read(in, 12);
    int turns = 0;
    for (int i = in[0] % 7 - 3; i < 5; i++)
        turns += i;
    for (uint8_t i = in[1]; i < 40; i += 3)
        turns++;
    for (int i = 0, most = in[2] < 9 ? in[2] : 9; i < most; i++)
        turns += 2;
    for (int left = in[3] & 15; left--;)
        turns ^= left;
    for (long long i = in[4] & 3; i <= 6; i++)
        turns++;
    put(turns);

    unsigned word = in[4] << 24 | in[5] << 12 | in[6], digits = 0;
    for (unsigned rest = word; rest; rest /= 10)
        digits += rest % 10;
    for (unsigned rest = word; rest; rest &= rest - 1)
        digits++;
    for (uint64_t rest = (uint64_t)word << 32; rest > 1; rest >>= 3)
        digits++;
    put(digits);

    // A count that a public loop builds up, and two ends that close on each other.
    int odd = 0, low = 0, high = 11, sum = 0;
    for (int i = 0; i < 12; i++)
        if (in[i] & 1)
            odd++;
    for (int i = 0; i < odd; i++)
        sum += i * i;
    while (low < high)
        if (in[low] < in[high])
            low++;
        else
            high--;
    put(sum + low);

    put(search(in[7] & 31));
    put(length(in, SIZE_MAX));
}
