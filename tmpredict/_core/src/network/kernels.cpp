// The network's forward pass in float32, one sequence at a time, so that no score depends on the batch.
// Variants differ in the last bits (fused multiply-add); each is within 1e-3 of PyTorch.
#include "network/kernels.hpp"

#include <algorithm>

#include "common/buffer.hpp"
#include "common/interrupt.hpp"
#include "common/simd.hpp"

namespace tmpredict::VARIANT {
namespace {

constexpr int kRows = kWidth == 16 ? 8 : 4;  // of a register tile
constexpr int kChunk = 2048;                 // residues scored at once: their activations stay in L2
static_assert(kBlock % kRows == 0 && kChunk % kBlock == 0);

int round_up(int value, int step) { return (value + step - 1) / step * step; }

inline void accumulate(const float* __restrict from, int count, float* __restrict to) {
    for (int k = 0; k < count; ++k) to[k] += from[k];
}

// Calls finish(row, column, sum) for each vector of  bias + Σ_tap input[row + tap·tap_rows] · weights[tap].
// `n_rows` is rounded up to whole tiles.
template <int Inputs, int Vectors, class Finish>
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
                        total = multiply_add(splat(from[k / Vectors * Inputs + channel]),
                                             load(weights + k % Vectors * kWidth), total);
                    }
                }
            }
#pragma GCC unroll 32
            for (int k = 0; k < kRows * Vectors; ++k)
                finish(first + k / Vectors, column + k % Vectors * kWidth, sum[k / Vectors][k % Vectors]);
        }
    }
}

template <int Channels>
class Scorer {
    static constexpr int kPerRow = Channels / kWidth;
    static constexpr int kVectors = kPerRow % 3 == 0 ? 3 : kPerRow % 2 == 0 ? 2 : 1;

public:
    Scorer(const Network& network, int64_t longest)
        : network_(network),
          margin_(2 * *std::max_element(network.dilations.begin(), network.dilations.end())),
          halo_(receptive_radius(network)),
          capacity_(round_up(std::min<int64_t>(longest, kChunk + 2 * halo_), kBlock)),
          state_(zero_rows(capacity_)),
          active_{zero_rows(capacity_ + 2 * margin_), zero_rows(capacity_ + 2 * margin_)},
          totals_(zero_rows(capacity_ / kBlock + 1)),
          means_(zero_rows(kWindows * round_up(capacity_ / kBlock, kRows))),
          context_(zero_rows(round_up(capacity_ / kBlock, kRows))) {}

    // Adds one member's share to `scores`. A long sequence goes in chunks, each with a halo that is computed and thrown
    // away.
    void score(const Member& member, const uint8_t* symbols, int64_t length, float* scores) {
        member_ = &member;
        const int64_t step = length <= kChunk + 2 * halo_ ? length : kChunk;
        for (int64_t start = 0; start < length; start += step) {
            const int64_t from = std::max<int64_t>(0, start - halo_);
            const int64_t stop = std::min(length, start + step);
            const int rows = std::min(length, stop + halo_) - from;
            stem(symbols + from, rows);
            const float* last = layers(rows);
            head(last + (start - from) * Channels, stop - start, scores + start * network_.classes);
            poll_interrupt();
        }
    }

private:
    static Buffer<float> zero_rows(int count) { return {size_t(count) * Channels, 0.0f}; }

    // How far the start or the end of a chunk can be felt.
    static int receptive_radius(const Network& network) {
        int residues = network.stem_width / 2 + network.n_positions + kBlock * kWindow[kWindows - 1][1];
        for (int dilation : network.dilations) residues += dilation;
        return round_up(residues, kBlock);
    }

    float* active(int layer) { return active_[layer % 2].data() + margin_ * Channels; }

    // Computes the first convolution. It reads symbols, so it is a sum of table rows.
    void stem(const uint8_t* symbols, int rows) {
        const int width = network_.stem_width;
        padded_.assign(rows + width - 1, kPastEnd);
        std::copy_n(symbols, rows, &padded_[width / 2]);
        float* state = state_.data();
        float* output = active(0);
        for (int row = 0; row < rows; ++row) {
            Floats sum[kPerRow] = {};
            auto add = [&](const float* from) {
                for (int k = 0; k < kPerRow; ++k) sum[k] += load(from + k * kWidth);
            };
            for (int tap = 0; tap < width; ++tap)
                add(&member_->stem[(tap * kSymbols + padded_[row + tap]) * Channels]);
            if (row < network_.n_positions) add(&member_->position[row * Channels]);
            for (int k = 0; k < kPerRow; ++k) {
                store(state + row * Channels + k * kWidth, sum[k]);
                store(output + row * Channels + k * kWidth, max(sum[k], Floats{}));
            }
        }
    }

    // state += convolution(relu(state)), layer by layer. Returns relu(state).
    const float* layers(int rows) {
        const int n_layers = network_.dilations.size();
        for (int layer = 0; layer < n_layers; ++layer) {
            float* input = active(layer);
            float* output = active(layer + 1);
            std::fill(input + rows * Channels, input + (round_up(rows, kBlock) + margin_) * Channels, 0.0f);
            if (layer == network_.context_layer) add_context(input, rows);
            convolve(member_->layers[layer], network_.dilations[layer], input, rows, output);
        }
        return active(n_layers);
    }

    // state += convolution(input), and output = relu(state). Rows go in pairs, `dilation` apart, which share two of
    // their three products each.
    void convolve(const Convolution& form, int dilation, const float* input, int rows, float* output) {
        alignas(64) float terms[4][kRows * Channels];
        alignas(64) float shared[2][kRows * Channels];
        float* state = state_.data();
        const int step = dilation * Channels;
        const int end = rows * Channels;
        auto add = [=](int at, Floats sum) {
            if (at >= end) return;
            sum += load(state + at);
            store(state + at, sum);
            store(output + at, max(sum, Floats{}));
        };
        auto product = [&](int k, auto finish) {
            multiply<Channels, kVectors>(terms[k], kRows, 1, 0, form[k], Channels, finish);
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

    // Adds to each block's state a linear map of the mean activations in the windows around it.
    void add_context(const float* input, int rows) {
        const int blocks = round_up(rows, kBlock) / kBlock;
        const int window_rows = round_up(blocks, kRows);
        float* totals = totals_.data();
        float* means = means_.data();
        float* context = context_.data();
        for (int block = 0; block < blocks; ++block) {
            for (int column = 0; column < Channels; column += kWidth) {
                Floats sum{};
                for (int row = block * kBlock; row < (block + 1) * kBlock; ++row)
                    sum += load(input + row * Channels + column);
                store(totals + (block + 1) * Channels + column, load(totals + block * Channels + column) + sum);
            }
        }
        for (int window = 0; window < kWindows; ++window) {
            for (int block = 0; block < blocks; ++block) {
                const int first = std::clamp(block + kWindow[window][0], 0, blocks);
                const int stop = std::clamp(block + kWindow[window][1], 0, blocks);
                // One block more in the divisor draws a nearly empty window towards zero.
                const float scale = 1.0f / (std::min(stop * kBlock, rows) - std::min(first * kBlock, rows) + kBlock);
                for (int column = 0; column < Channels; column += kWidth)
                    store(means + (window * window_rows + block) * Channels + column,
                          (load(totals + stop * Channels + column) - load(totals + first * Channels + column)) * scale);
            }
        }
        multiply<Channels, kVectors>(means, blocks, kWindows, window_rows, member_->context, Channels,
                                     [=](int row, int column, Floats sum) {
                                         store(context + row * Channels + column, sum);
                                     });
        float* state = state_.data();
        for (int row = 0; row < rows; ++row) {
            for (int column = 0; column < Channels; column += kWidth) {
                float* at = state + row * Channels + column;
                store(at, load(at) + load(context + row / kBlock * Channels + column));
            }
        }
    }

    // Adds this member's share of  limit · x / (1 + |x|).
    void head(const float* input, int rows, float* scores) {
        const int classes = network_.classes;
        const int outputs = round_up(classes, kClassPanel);
        const float* limits = network_.limits.data();
        const float share = 1.0f / network_.members.size();
        padded_scores_.resize(kBlock * outputs);
        float* padded = padded_scores_.data();
        for (int first = 0; first < rows; first += kBlock) {
            const int count = std::min(kBlock, rows - first);
            multiply<Channels, kWidth == kClassPanel ? 1 : 2>(input + first * Channels, count, 1, 0, member_->head, outputs,
                                  [=](int row, int column, Floats x) {
                                      const Floats limit = load(limits + column) * share;
                                      store(padded + row * outputs + column, limit * x / (1.0f + max(x, -x)));
                                  });
            for (int row = 0; row < count; ++row)
                accumulate(padded + row * outputs, classes, scores + (first + row) * classes);
        }
    }

    const Network& network_;
    const Member* member_ = nullptr;
    // In rows.
    const int margin_;
    const int halo_;
    const int capacity_;
    Buffer<float> state_;
    Buffer<float> active_[2];
    Buffer<float> totals_;
    Buffer<float> means_;
    Buffer<float> context_;
    std::vector<uint8_t> padded_;
    std::vector<float> padded_scores_;
};

// Writes the ensemble's mean scores [residues, classes] for every sequence.
template <int Channels>
void score_all(const Network& network, const uint8_t* symbols, const int64_t* offsets, int64_t n_sequences,
               float* scores) {
    int64_t longest = 0;
    for (int64_t k = 0; k < n_sequences; ++k) longest = std::max(longest, offsets[k + 1] - offsets[k]);
    Scorer<Channels> scorer(network, longest);
    for (int64_t k = 0; k < n_sequences; ++k) {
        std::fill(scores + offsets[k] * network.classes, scores + offsets[k + 1] * network.classes, 0.0f);
        for (const Member& member : network.members)
            scorer.score(member, symbols + offsets[k], offsets[k + 1] - offsets[k],
                         scores + offsets[k] * network.classes);
    }
}

}  // namespace

const ScoreSequences score_sequences = [](const Network& network, auto... batch) {
    FlushSubnormals flush;
    switch (network.channels) {
        case 16: return score_all<16>(network, batch...);
        case 32: return score_all<32>(network, batch...);
        case 48: return score_all<48>(network, batch...);
        default: return score_all<64>(network, batch...);
    }
};

}  // namespace tmpredict::VARIANT
