// The paper's `restrict A`, broken in an assignment and in an initialiser.
// status: 1

int A[4], B[4];

int main(int count, char **words) {
    restrict A int *p = A;
    restrict B int *q = B;
    p = B + 1;
    restrict A int *r = count ? p : q;
    restrict C int *s;
    return *p;
}
