// The layers and the head with inputs and weights of 8 bits, summed in 16. Every variant gives the same bits.
//
// Each row of inputs is scaled to one Euclidean length, and each output's weights to another. By the Cauchy-Schwarz
// inequality no sum can then overflow, whatever the protein.
#pragma once

#include <cmath>

#include "common/buffer.hpp"
#include "network/products.hpp"

namespace tmpredict::VARIANT {

// In each 16-bit lane, the two unsigned bytes of `inputs` times the two signed ones of `weights`, summed.
inline Shorts pair_products(Shorts inputs, Shorts weights) {
#if defined(__AVX512BW__)
    return bit_cast<Shorts>(_mm512_maddubs_epi16(bit_cast<__m512i>(inputs), bit_cast<__m512i>(weights)));
#elif defined(__AVX2__)
    return bit_cast<Shorts>(_mm256_maddubs_epi16(bit_cast<__m256i>(inputs), bit_cast<__m256i>(weights)));
#else
    const Shorts first_weights = ((weights & 0xff) ^ 0x80) - 0x80;
    return (inputs & 0xff) * first_weights + (inputs >> 8 & 0xff) * (weights >> 8);
#endif
}

// Hides a value from GCC, which would load a weight again for each row, and reorder sums until they spill.
inline Shorts in_register(Shorts value) {
#if defined(__AVX2__)
    asm("" : "+v"(value));
#endif
    return value;
}

template <int Channels>
class ByteLayers {
public:
    static constexpr int kChannels = Channels;
    static constexpr bool kFused = false;

    // Rows within `margin` of either end are read as zeros.
    ByteLayers(int capacity, int margin)
        : margin_(margin), pairs_(size_t(capacity + 2 * margin) * kPairs, 0), steps_(capacity + 2 * margin, 0.0f) {}

    // Makes relu(state) the input of what follows.
    void activate(const float* state, int rows) {
        float* steps = steps_.data() + margin_;
        uint32_t* pairs = pairs_.data() + margin_ * kPairs;
        for (int row = 0; row < rows; ++row) steps[row] = squared_length(state + row * Channels);
        for (int row = 0; row < rows; ++row) steps[row] = std::sqrt(steps[row] + kTinySquare) / kInputLength;
        for (int row = 0; row < rows; ++row) {
            const float scale = 1 / steps[row];
            auto rounded = [&](int channel) {
                const Floats scaled = relu(load(state + row * Channels + channel)) * scale;
                return bit_cast<Bits>(scaled + kNoFraction);
            };
            for (int pair = 0; pair < kPairs; pair += kWidth) {
                const Bits both = (rounded(pair) & 0xff) | rounded(kPairs + pair) << 8;
                const Bits twice = both | both << 16;  // so that a plain broadcast fills 16-bit lanes
                std::memcpy(pairs + row * kPairs + pair, &twice, sizeof twice);
            }
        }
        std::fill(steps + rows, steps + round_up(rows, kBlock) + margin_, 0.0f);
    }

    // state += convolution(input)
    void convolve(const Member& member, int layer, int dilation, int rows, float* state) const {
        product<kTaps>(member.byte_layers[layer], -dilation, rows, dilation, [=](int row, int column, Floats sum) {
            float* at = state + row * Channels + column;
            store(at, min(load(at) + sum, splat(kLargestState)));
        });
    }

    // Calls finish(row, column, sum) for the head's outputs, in at most kBlock rows from `first` on.
    template <class Finish>
    void head(const Member& member, int first, int count, Finish finish) const {
        product<1>(member.byte_head, first, count, 0, finish);
    }

private:
    static constexpr int kPairs = Channels / 2;  // channel c is paired with c + kPairs
    static constexpr int kHalfPanel = kBytePanel / 2;
    static constexpr int kVectors = kWidth == kHalfPanel ? 1 : 2;
    static constexpr float kNoFraction = 0x1p23f;  // a sum with this holds a whole number in its lowest bits
    static constexpr float kTinySquare = 1e-12f;
    static constexpr float kLargestState = 1e9f;  // so that even damaged weights leave its square finite
    static_assert(Channels % kBytePanel == 0 && Channels <= 64, "the lengths allow for 64 roundings");

    // Of relu(row). It is summed in 16 lanes and then by halves, whatever the width.
    static float squared_length(const float* row) {
        constexpr int kParts = 16 / kWidth;
        Floats parts[kParts] = {};
#pragma GCC unroll 16
        for (int k = 0; k < Channels / kWidth; ++k) {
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
        for (int lane = 0; lane < outputs / 2; lane += kVectors * kWidth) {
            const PairWeights* panel = &dense.weights[lane / kHalfPanel * Taps * kPairs];
            const int first_column = lane / kHalfPanel * kBytePanel + lane % kHalfPanel;
            const float* steps = dense.steps.data();
            const float* bias = dense.bias.data();
            for (int first = 0; first < n_rows; first += kRows) {
                const int first_input = margin_ + start + first;
                Shorts sums[Taps][kRows * kVectors];
                for (int tap = 0; tap < Taps; ++tap)
                    tile(&pairs_[(first_input + tap * tap_rows) * kPairs], panel + tap * kPairs, lane % kHalfPanel,
                         sums[tap]);
                const float* row_steps = &steps_[first_input];
#pragma GCC unroll 32
                for (int k = 0; k < 2 * kRows * kVectors; ++k) {
                    const int row = k / (2 * kVectors);
                    Floats total;
#pragma GCC unroll 3
                    for (int tap = 0; tap < Taps; ++tap) {
                        const Floats term = widened(sums[tap][k / 2], k % 2) * row_steps[row + tap * tap_rows];
                        total = tap ? total + term : term;
                    }
                    const int column = first_column + k / 2 % kVectors * kWidth + k % 2 * kHalfPanel;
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

    // One tap's sums for a register tile, from 32-bit lane `first_lane` of a panel on.
    [[gnu::noinline]] static void tile(const uint32_t* pairs, const PairWeights* panel, int first_lane, Shorts* out) {
        Shorts sums[kRows * kVectors];
#pragma GCC unroll 32
        for (int k = 0; k < kRows * kVectors; ++k) sums[k] = Shorts{};
        const int8_t* from = reinterpret_cast<const int8_t*>(panel) + 4 * first_lane;
        for (int pair = 0; pair < kPairs; ++pair) {
            Shorts weights[kVectors];
#pragma GCC unroll 2
            for (int k = 0; k < kVectors; ++k)
                weights[k] = in_register(load_as<Shorts>(from + pair * sizeof(PairWeights) + k * sizeof(Shorts)));
#pragma GCC unroll 32
            for (int k = 0; k < kRows * kVectors; ++k) {
                const Shorts inputs = bit_cast<Shorts>(Bits{} + pairs[k / kVectors * kPairs + pair]);
                sums[k] = in_register(sums[k] + pair_products(inputs, weights[k % kVectors]));
            }
        }
#pragma GCC unroll 32
        for (int k = 0; k < kRows * kVectors; ++k) out[k] = in_register(sums[k]);
    }

    const int margin_;
    Buffer<uint32_t> pairs_;
    Buffer<float> steps_;  // for each row, what a unit of its inputs is worth
};

}  // namespace tmpredict::VARIANT
