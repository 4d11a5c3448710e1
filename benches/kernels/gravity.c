// Floating point: bodies under gravity, in single precision, with division and square roots.
// size: 64

#include <math.h>

#include "kernel.h"

static struct Body { float x, y, vx, vy; } *bodies;

static void prepare(unsigned size) { bodies = allocate(size, sizeof *bodies); }

static void accelerate(struct Body *body, unsigned size) {
    float ax = 0, ay = 0;
    for (const struct Body *other = bodies; other < bodies + size; other++) {
        float dx = other->x - body->x, dy = other->y - body->y;
        float squared = dx * dx + dy * dy + 1;
        float pull = 1 / (squared * sqrtf(squared));
        ax += dx * pull;
        ay += dy * pull;
    }
    body->vx += ax;
    body->vy += ay;
}

static unsigned run(unsigned size, unsigned seed) {
    for (unsigned i = 0; i < size; i++) {
        int place = next_random(&seed) % 10000;
        bodies[i] = (struct Body){place / 100, place % 100, 0, 0};
    }
    for (int step = 0; step < 4; step++) {
        for (unsigned i = 0; i < size; i++)
            accelerate(&bodies[i], size);
        for (unsigned i = 0; i < size; i++) {
            bodies[i].x += bodies[i].vx;
            bodies[i].y += bodies[i].vy;
        }
    }
    return (int)((bodies[0].x + bodies[size - 1].y) * 1e4f);
}
