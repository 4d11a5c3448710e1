// A small neural network that names the stroke in a secret 3 × 3 image. The hidden layer looks for
// lines through a rectifier, and the output layer pools them. Its weights are chosen, not trained.
#include <fxa.h>
#include <stdint.h>
#include <stdio.h>

enum { PIXELS = 9, HIDDEN = 8, CLASSES = 4 };

static const char *const names[CLASSES] = {"blank", "horizontal", "vertical", "diagonal"};

static const float hidden_weights[HIDDEN][PIXELS] = {
    {2, 2, 2, -1, -1, -1, -1, -1, -1}, {-1, -1, -1, 2, 2, 2, -1, -1, -1},
    {-1, -1, -1, -1, -1, -1, 2, 2, 2}, {2, -1, -1, 2, -1, -1, 2, -1, -1},
    {-1, 2, -1, -1, 2, -1, -1, 2, -1}, {-1, -1, 2, -1, -1, 2, -1, -1, 2},
    {2, -1, -1, -1, 2, -1, -1, -1, 2}, {-1, -1, 2, -1, 2, -1, 2, -1, -1},
};
static const float hidden_bias = -0.5f;

static const float output_weights[CLASSES][HIDDEN] = {
    {0}, {1, 1, 1}, {0, 0, 0, 1, 1, 1}, {0, 0, 0, 0, 0, 0, 1, 1}};
static const float output_biases[CLASSES] = {0.5f, 0, 0, 0};

static float neuron(float sum, const float *weights, const float *inputs, int count) {
    for (int i = 0; i < count; i++)
        sum += weights[i] * inputs[i];
    return sum;
}

static float rectified(float x) {
    if (x < 0)
        return 0;
    return x;
}

int main(void) {
    uint8_t image[PIXELS];
    fxa_read(image, sizeof image);

    float inputs[PIXELS], hidden[HIDDEN], best_score = 0;
    for (int i = 0; i < PIXELS; i++)
        inputs[i] = image[i] / 256.0f;
    for (int i = 0; i < HIDDEN; i++)
        hidden[i] = rectified(neuron(hidden_bias, hidden_weights[i], inputs, PIXELS));

    int best = 0;
    for (int i = 0; i < CLASSES; i++) {
        float score = neuron(output_biases[i], output_weights[i], hidden, HIDDEN);
        if (score > best_score) {
            best_score = score;
            best = i;
        }
    }
    puts(names[best]);
    return 0;
}
