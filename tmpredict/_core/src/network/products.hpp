// Matrix products in float32, a register tile at a time.
#pragma once

#include "common/simd.hpp"
#include "network/kernels.hpp"

namespace tmpredict::VARIANT {

constexpr int kRows = kWidth == 16 ? 8 : 4;  // of a register tile
static_assert(kBlock % kRows == 0);

// The vectors of a tile, for rows of this many.
constexpr int tile_vectors(int per_row) { return per_row % 3 == 0 ? 3 : per_row % 2 == 0 ? 2 : 1; }

inline Floats relu(Floats values) { return max(values, Floats{}); }

// Calls finish(row, column, sum) for each vector of  bias + Σ_tap input[row + tap·tap_rows] · weights[tap].
// `n_rows` is rounded up to whole tiles. Unless it is Fused, every variant gives the same bits.
template <int Inputs, int Vectors, bool Fused = true, class Finish>
inline void multiply(const float* input, int n_rows, int taps, int tap_rows, const Dense& dense, int outputs,
                     Finish finish) {
    for (int first = 0; first < n_rows; first += kRows) {
        for (int column = 0; column < outputs; column += Vectors * kWidth) {
            Floats sum[kRows][Vectors];
#pragma GCC unroll 32
            for (int k = 0; k < kRows * Vectors; ++k)
                sum[k / Vectors][k % Vectors] = load(&dense.bias[column + k % Vectors * kWidth]);
            const float* weights = &dense.weights[column];
            for (int tap = 0; tap < taps; ++tap) {
                const float* from = input + (first + tap * tap_rows) * Inputs;
#pragma GCC unroll 2
                for (int channel = 0; channel < Inputs; ++channel, weights += outputs) {
#pragma GCC unroll 32
                    for (int k = 0; k < kRows * Vectors; ++k) {
                        Floats& total = sum[k / Vectors][k % Vectors];
                        const Floats value = splat(from[k / Vectors * Inputs + channel]);
                        const Floats weight = load(weights + k % Vectors * kWidth);
                        total = Fused ? multiply_add(value, weight, total) : value * weight + total;
                    }
                }
            }
#pragma GCC unroll 32
            for (int k = 0; k < kRows * Vectors; ++k)
                finish(first + k / Vectors, column + k % Vectors * kWidth, sum[k / Vectors][k % Vectors]);
        }
    }
}

}  // namespace tmpredict::VARIANT
