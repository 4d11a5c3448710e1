// Jumps and labels that are out of place.
// status: 1

int main(int count, char **words) {
    break;
    switch (count) {
    case 1 ... 3:
    case 2: continue;
    case count: ;
    }
    goto inside;
    {
        int cells[count];
    inside:
    inside:;
    }
}
