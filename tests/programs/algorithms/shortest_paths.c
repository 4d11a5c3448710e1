// Shortest paths from one vertex by Dijkstra's method, checked against Floyd and Warshall's.

#include "../support.h"

enum { VERTICES = 10, FAR = 30000 };

static short distance[VERTICES][VERTICES];

static void dijkstra(int best[VERTICES]) {
    _Bool settled[VERTICES] = {0};
    for (int v = 0; v < VERTICES; v++)
        best[v] = v ? FAR : 0;
    for (int turn = 0; turn < VERTICES; turn++) {
        int nearest = -1;
        for (int v = 0; v < VERTICES; v++)
            if (!settled[v] && (nearest < 0 || best[v] < best[nearest]))
                nearest = v;
        settled[nearest] = 1;
        for (int v = 0; v < VERTICES; v++)
            if (best[nearest] + distance[nearest][v] < best[v])
                best[v] = best[nearest] + distance[nearest][v];
    }
}

int main(void) {
    for (int from = 0; from < VERTICES; from++)
        for (int to = 0; to < VERTICES; to++)
            distance[from][to] = from == to ? 0 : next_random() % 3 ? FAR : next_random() % 90 + 1;
    int best[VERTICES];
    dijkstra(best);
    for (int via = 0; via < VERTICES; via++)
        for (int from = 0; from < VERTICES; from++)
            for (int to = 0; to < VERTICES; to++)
                if (distance[from][via] + distance[via][to] < distance[from][to])
                    distance[from][to] = distance[from][via] + distance[via][to];
    for (int v = 0; v < VERTICES; v++)
        printf("%d %d\n", best[v], distance[0][v]);
    return 0;
}
