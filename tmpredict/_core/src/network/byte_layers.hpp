// The layers and the head with inputs and weights of 8 bits, summed in 16. Every variant gives the same bits.
//
// Each row of inputs is scaled to one Euclidean length, and each output's weights to another. By the Cauchy-Schwarz
// inequality no sum can then overflow, whatever the protein.
#pragma once

#include <cmath>

#include "common/buffer.hpp"
#include "network/byte_tiles.hpp"

namespace tmpredict::VARIANT {

template <class Tile>
class ByteLayers {
public:
    static constexpr int kChannels = Tile::kChannels;
    static constexpr bool kFused = false;

    // Rows within `margin` of either end are read as zeros.
    ByteLayers(int capacity, int margin)
        : margin_(margin),
          words_(size_t(capacity + 2 * margin) * Tile::kWords, 0),
          steps_(capacity + 2 * margin, 0.0f) {}

    // Makes relu(state) the input of what follows.
    void activate(const float* state, int rows) {
        float* steps = steps_.data() + margin_;
        uint32_t* words = words_.data() + margin_ * Tile::kWords;
        for (int row = 0; row < rows; ++row) steps[row] = squared_length(state + row * kChannels);
        for (int row = 0; row < rows; ++row) steps[row] = std::sqrt(steps[row] + kTinySquare) / kInputLength;
        for (int row = 0; row < rows; ++row) {
            const float scale = 1 / steps[row];
            auto rounded = [&](int channel) {
                const Floats scaled = relu(load(state + row * kChannels + channel)) * scale;
                return bit_cast<Bits>(scaled + kNoFraction);
            };
            auto pairs = [&](int first) { return (rounded(first) & 0xff) | rounded(kPairs + first) << 8; };
            Tile::pack(pairs, words + row * Tile::kWords);
        }
        std::fill(steps + rows, steps + round_up(rows, kBlock) + margin_, 0.0f);
    }

    // state += convolution(input)
    void convolve(const Member& member, int layer, int dilation, int rows, float* state) const {
        product<kTaps>(member.byte_layers[layer], -dilation, rows, dilation, [=](int row, int column, Floats sum) {
            float* at = state + row * kChannels + column;
            store(at, min(load(at) + sum, splat(kLargestState)));
        });
    }

    // Calls finish(row, column, sum) for the head's outputs, in at most kBlock rows from `first` on.
    template <class Finish>
    void head(const Member& member, int first, int count, Finish finish) const {
        product<1>(member.byte_head, first, count, 0, finish);
    }

private:
    static constexpr int kPairs = kChannels / 2;  // channel c is paired with c + kPairs
    static constexpr int kHalfPanel = kBytePanel / 2;
    static constexpr float kNoFraction = 0x1p23f;  // a sum with this holds a whole number in its lowest bits
    static constexpr float kTinySquare = 1e-12f;
    static constexpr float kLargestState = 1e9f;  // so that even damaged weights leave its square finite
    static_assert(kChannels % kBytePanel == 0 && kChannels <= 64, "the lengths allow for 64 roundings");

    // Of relu(row). It is summed in 16 lanes and then by halves, whatever the width.
    static float squared_length(const float* row) {
        constexpr int kParts = 16 / kWidth;
        Floats parts[kParts] = {};
#pragma GCC unroll 16
        for (int k = 0; k < kChannels / kWidth; ++k) {
            const Floats value = relu(load(row + k * kWidth));
            parts[k % kParts] += value * value;
        }
        for (int span = kParts / 2; span; span /= 2)
            for (int k = 0; k < span; ++k) parts[k] += parts[k + span];
        return sum_of_lanes(parts[0]);
    }

    // Calls finish(row, column, sum) for each vector of  bias + Σ_tap input[start + row + tap·tap_rows] · weights[tap].
    // `n_rows` is rounded up to whole tiles.
    template <int Taps, class Finish>
    void product(const ByteDense& dense, int start, int n_rows, int tap_rows, Finish finish) const {
        const int outputs = dense.bias.size();
        for (int lane = 0; lane < outputs / 2; lane += kTileVectors * kWidth) {
            const PairWeights* panel = &dense.weights[lane / kHalfPanel * Taps * kPairs];
            const int first_column = lane / kHalfPanel * kBytePanel + lane % kHalfPanel;
            const float* steps = dense.steps.data();
            const float* bias = dense.bias.data();
            for (int first = 0; first < n_rows; first += kRows) {
                const int first_input = margin_ + start + first;
                Shorts sums[Taps][kRows * kTileVectors];
                for (int tap = 0; tap < Taps; ++tap)
                    Tile::sums(&words_[(first_input + tap * tap_rows) * Tile::kWords], panel + tap * kPairs,
                               lane % kHalfPanel, sums[tap]);
                const float* row_steps = &steps_[first_input];
#pragma GCC unroll 32
                for (int k = 0; k < 2 * kRows * kTileVectors; ++k) {
                    const int row = k / (2 * kTileVectors);
                    Floats total;
#pragma GCC unroll 3
                    for (int tap = 0; tap < Taps; ++tap) {
                        const Floats term = widened(sums[tap][k / 2], k % 2) * row_steps[row + tap * tap_rows];
                        total = tap ? total + term : term;
                    }
                    const int column = first_column + k / 2 % kTileVectors * kWidth + k % 2 * kHalfPanel;
                    finish(first + row, column, total * load(steps + column) + load(bias + column));
                }
            }
        }
    }

    // The even or the odd lanes, times 2^16. An odd one keeps its neighbour as a fraction, which is less than rounding.
    static Floats widened(Shorts sums, bool odd) {
        const Bits both = bit_cast<Bits>(sums);
        return __builtin_convertvector(bit_cast<Ints>(odd ? both : both << 16), Floats);
    }

    const int margin_;
    Buffer<uint32_t> words_;
    Buffer<float> steps_;  // for each row, what a unit of its inputs is worth
};

}  // namespace tmpredict::VARIANT
