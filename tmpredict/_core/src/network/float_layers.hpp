// The layers and the head in float32. Variants differ in the last bits (fused multiply-add).
#pragma once

#include "common/buffer.hpp"
#include "network/products.hpp"

namespace tmpredict::VARIANT {

template <int Channels>
class FloatLayers {
public:
    static constexpr int kChannels = Channels;
    static constexpr bool kFused = true;

    // Rows within `margin` of either end are read as zeros.
    FloatLayers(int capacity, int margin) : margin_(margin), active_(size_t(capacity + 2 * margin) * Channels, 0.0f) {}

    // Makes relu(state) the input of what follows.
    void activate(const float* state, int rows) {
        float* output = active();
        for (int at = 0; at < rows * Channels; at += kWidth) store(output + at, relu(load(state + at)));
        std::fill(output + rows * Channels, output + (round_up(rows, kBlock) + margin_) * Channels, 0.0f);
    }

    // state += convolution(input). Rows go in pairs, `dilation` apart, which share two of their three products each.
    void convolve(const Member& member, int layer, int dilation, int rows, float* state) const {
        const Convolution& form = member.layers[layer];
        const float* input = active();
        alignas(64) float terms[4][kRows * Channels];
        alignas(64) float shared[2][kRows * Channels];
        const int step = dilation * Channels;
        const int end = rows * Channels;
        auto add = [=](int at, Floats sum) {
            if (at < end) store(state + at, sum + load(state + at));
        };
        auto product = [&](int k, auto finish) {
            multiply<Channels, tile_vectors(Channels / kWidth)>(terms[k], kRows, 1, 0, form[k], Channels, finish);
        };
        for (int next = 0, left = dilation; next < end;) {
            int firsts[kRows];  // where each pair's first row starts; past the end, the pair is thrown away
            for (int pair = 0; pair < kRows; ++pair) {
                firsts[pair] = next;
                for (int column = 0; column < Channels; column += kWidth) {
                    const float* x = input + (next < end ? next : 0) + column;
                    const Floats before = load(x - step);
                    const Floats first = load(x);
                    const Floats second = load(x + step);
                    const int at = pair * Channels + column;
                    store(terms[0] + at, before - second);
                    store(terms[1] + at, first + second);
                    store(terms[2] + at, second - first);
                    store(terms[3] + at, load(x + 2 * step) - first);
                }
                next += Channels;
                if (--left == 0) {
                    next += step;
                    left = dilation;
                }
            }
            product(1, [&](int pair, int column, Floats sum) { store(shared[0] + pair * Channels + column, sum); });
            product(2, [&](int pair, int column, Floats sum) {
                const int at = pair * Channels + column;
                const Floats other = load(shared[0] + at);
                store(shared[0] + at, other + sum);
                store(shared[1] + at, other - sum);
            });
            product(0, [&](int pair, int column, Floats sum) {
                add(firsts[pair] + column, load(shared[0] + pair * Channels + column) + sum);
            });
            product(3, [&](int pair, int column, Floats sum) {
                add(firsts[pair] + step + column, load(shared[1] + pair * Channels + column) + sum);
            });
        }
    }

    // Calls finish(row, column, sum) for the head's outputs, in at most kBlock rows from `first` on.
    template <class Finish>
    void head(const Member& member, int first, int count, Finish finish) const {
        multiply<Channels, kWidth == kClassPanel ? 1 : 2>(active() + first * Channels, count, 1, 0, member.head,
                                                         member.head.bias.size(), finish);
    }

private:
    float* active() const { return active_.data() + margin_ * Channels; }

    const int margin_;
    Buffer<float> active_;
};

}  // namespace tmpredict::VARIANT
