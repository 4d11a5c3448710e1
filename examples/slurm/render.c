// Ray-traces one frame of three balls that bounce on a chequered floor, as a PPM image on standard output.
// It uses only arithmetic and square roots, which IEEE 754 fixes, so a native build gives the same bytes.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef WIDTH
#define WIDTH 320
#endif
enum { HEIGHT = WIDTH * 3 / 4, BALLS = 3, BOUNCES = 4, FRAMES_PER_LOOP = 8 };

typedef struct { double x, y, z; } Vector;
typedef struct { Vector centre, colour; } Ball;

static Ball balls[BALLS];
static const Vector sun = {-0.48, 0.8, -0.36};

static Vector along(Vector from, Vector way, double distance) {
    return (Vector){from.x + way.x * distance, from.y + way.y * distance, from.z + way.z * distance};
}

static Vector scaled(Vector v, double by) { return along((Vector){0}, v, by); }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

// The nearest ball that the ray meets before `*distance`, which it then shortens.
static const Ball *nearest(Vector from, Vector way, double *distance) {
    const Ball *found = NULL;
    for (const Ball *ball = balls; ball < balls + BALLS; ball++) {
        Vector to = along(ball->centre, from, -1);
        double middle = dot(to, way), square = middle * middle - dot(to, to) + 1;
        double entry = square > 0 ? middle - sqrt(square) : 0;
        if (entry > 1e-6 && entry < *distance)
            *distance = entry, found = ball;
    }
    return found;
}

static Vector trace(Vector from, Vector way, int bounces) {
    const double horizon = 1000;
    double distance = way.y < -1e-3 ? fmin(-from.y / way.y, horizon) : horizon, to_sun = horizon;
    const Ball *ball = nearest(from, way, &distance);
    if (distance == horizon)
        return along((Vector){0.8, 0.9, 1}, (Vector){0.6, 0.4, 0}, -fabs(way.y));

    Vector at = along(from, way, distance);
    Vector normal = ball ? along(at, ball->centre, -1) : (Vector){0, 1, 0};
    double tile = ((int)floor(at.x) + (int)floor(at.z)) & 1 ? 0.9 : 0.3;
    double light = nearest(at, sun, &to_sun) ? 0 : fmax(dot(normal, sun), 0);
    Vector colour = scaled(ball ? ball->colour : (Vector){tile, tile, tile}, 0.2 + 0.5 * light);
    if (bounces == 0)
        return colour;
    return along(colour, trace(at, along(way, normal, -2 * dot(way, normal)), bounces - 1), 0.3);
}

int main(int argc, char **argv) {
    int frame = argc > 1 ? atoi(argv[1]) : 0;
    for (int i = 0; i < BALLS; i++) {
        double phase = (double)((frame + 3 * i) % FRAMES_PER_LOOP) / FRAMES_PER_LOOP;
        balls[i] = (Ball){{2.4 * (i - 1), 1 + 6 * phase * (1 - phase), 0}, {i == 0, i == 1, i == 2}};
    }
    printf("P6\n%d %d\n255\n", WIDTH, HEIGHT);
    for (int row = 0; row < HEIGHT; row++)
        for (int column = 0; column < WIDTH; column++) {
            Vector way = {column - WIDTH / 2, HEIGHT / 2 - row, WIDTH};
            way = scaled(way, 1 / sqrt(dot(way, way)));
            Vector colour = scaled(trace((Vector){0, 1.8, -8}, way, BOUNCES), 255);
            putchar((int)colour.x), putchar((int)colour.y), putchar((int)colour.z);
        }
}
