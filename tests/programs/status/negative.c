// The exit status is the low byte of a negative value.
// status: 254

int main(void) {
    volatile int status = -2;
    return status;
}
