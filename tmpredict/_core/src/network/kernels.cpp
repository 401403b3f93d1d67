// The network's forward pass, one sequence at a time, so that no score depends on the batch.
#include "network/kernels.hpp"

#include <algorithm>

#include "common/interrupt.hpp"
#include "network/byte_layers.hpp"
#include "network/float_layers.hpp"

namespace tmpredict::VARIANT {
namespace {

constexpr int kChunk = 2048;  // residues scored at once: their activations stay in L2
static_assert(kChunk % kBlock == 0);

int round_up(int value, int step) { return (value + step - 1) / step * step; }

// Rows are too short for a call of memcpy.
inline void copy(const float* from, int count, float* to) {
    if (count < kWidth) return FirstLanes(count).store(to, load(from));
    for (int k = 0; k < count - kWidth; k += kWidth) store(to + k, load(from + k));
    store(to + count - kWidth, load(from + count - kWidth));
}

inline void cap(const float* __restrict ceilings, int count, float* __restrict values) {
    int k = 0;
    for (; k + kWidth <= count; k += kWidth) store(values + k, min(load(values + k), load(ceilings + k)));
    for (; k < count; ++k) values[k] = std::min(values[k], ceilings[k]);
}

inline void accumulate(const float* __restrict from, int count, float* __restrict to) {
    for (int k = 0; k < count; ++k) to[k] += from[k];
}

template <class Layers>
class Scorer {
    static constexpr int kChannels = Layers::kChannels;
    static constexpr int kPerRow = kChannels / kWidth;

public:
    Scorer(const Network& network, int64_t longest)
        : network_(network),
          halo_(receptive_radius(network)),
          capacity_(round_up(std::min<int64_t>(longest, kChunk + 2 * halo_), kBlock)),
          state_(zero_rows(capacity_)),
          layers_(capacity_, 2 * *std::max_element(network.dilations.begin(), network.dilations.end())),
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
            layers(rows);
            head(start - from, stop - start, scores + start * network_.classes);
            poll_interrupt();
        }
    }

private:
    static Buffer<float> zero_rows(int count) { return {size_t(count) * kChannels, 0.0f}; }

    // How far the start or the end of a chunk can be felt.
    static int receptive_radius(const Network& network) {
        int residues = network.stem_width / 2 + network.n_positions + kBlock * kWindow[kWindows - 1][1];
        for (int dilation : network.dilations) residues += dilation;
        return round_up(residues, kBlock);
    }

    // Computes the first convolution. It reads symbols, so it is a sum of table rows.
    void stem(const uint8_t* symbols, int rows) {
        const int width = network_.stem_width;
        padded_.assign(rows + width - 1, kPastEnd);
        std::copy_n(symbols, rows, &padded_[width / 2]);
        float* state = state_.data();
        for (int row = 0; row < rows; ++row) {
            Floats sum[kPerRow] = {};
            auto add = [&](const float* from) {
                for (int k = 0; k < kPerRow; ++k) sum[k] += load(from + k * kWidth);
            };
            for (int tap = 0; tap < width; ++tap)
                add(&member_->stem[(tap * kSymbols + padded_[row + tap]) * kChannels]);
            if (row < network_.n_positions) add(&member_->position[row * kChannels]);
            for (int k = 0; k < kPerRow; ++k) store(state + row * kChannels + k * kWidth, sum[k]);
        }
    }

    // state += convolution(relu(state)), layer by layer. It leaves relu(state) as the input of the head.
    void layers(int rows) {
        for (int layer = 0; layer < int(network_.dilations.size()); ++layer) {
            layers_.activate(state_.data(), rows);
            if (layer == network_.context_layer) add_context(rows);
            layers_.convolve(*member_, layer, network_.dilations[layer], rows, state_.data());
        }
        layers_.activate(state_.data(), rows);
    }

    // Adds to each block's state a linear map of the mean activations in the windows around it.
    void add_context(int rows) {
        float* state = state_.data();
        const int blocks = round_up(rows, kBlock) / kBlock;
        const int window_rows = round_up(blocks, kRows);
        float* totals = totals_.data();
        float* means = means_.data();
        float* context = context_.data();
        for (int block = 0; block < blocks; ++block) {
            for (int column = 0; column < kChannels; column += kWidth) {
                Floats sum{};
                for (int row = block * kBlock; row < std::min(rows, (block + 1) * kBlock); ++row)
                    sum += relu(load(state + row * kChannels + column));
                store(totals + (block + 1) * kChannels + column, load(totals + block * kChannels + column) + sum);
            }
        }
        for (int window = 0; window < kWindows; ++window) {
            for (int block = 0; block < blocks; ++block) {
                const int first = std::clamp(block + kWindow[window][0], 0, blocks);
                const int stop = std::clamp(block + kWindow[window][1], 0, blocks);
                // One block more in the divisor draws a nearly empty window towards zero.
                const float scale = 1.0f / (std::min(stop * kBlock, rows) - std::min(first * kBlock, rows) + kBlock);
                for (int column = 0; column < kChannels; column += kWidth)
                    store(means + (window * window_rows + block) * kChannels + column,
                          (load(totals + stop * kChannels + column) - load(totals + first * kChannels + column)) * scale);
            }
        }
        multiply<kChannels, tile_vectors(kPerRow), Layers::kFused>(
            means, blocks, kWindows, window_rows, member_->context, kChannels,
            [=](int row, int column, Floats sum) { store(context + row * kChannels + column, sum); });
        for (int row = 0; row < rows; ++row) {
            for (int column = 0; column < kChannels; column += kWidth) {
                float* at = state + row * kChannels + column;
                store(at, load(at) + load(context + row / kBlock * kChannels + column));
            }
        }
    }

    // Adds this member's share of  limit · x / (1 + |x|).
    void head(int start, int rows, float* scores) {
        const int classes = network_.classes;
        const int outputs = network_.limits.size();
        const float* limits = network_.limits.data();
        const float share = 1.0f / network_.members.size();
        padded_scores_.resize(kBlock * outputs);
        float* padded = padded_scores_.data();
        for (int first = 0; first < rows; first += kBlock) {
            const int count = std::min(kBlock, rows - first);
            layers_.head(*member_, start + first, count, [=](int row, int column, Floats x) {
                if (column >= classes) return;
                const Floats limit = load(limits + column) * share;
                store(padded + row * outputs + column, limit * x / (1.0f + max(x, -x)));
            });
            for (int row = 0; row < count; ++row) {
                float* to = scores + (first + row) * classes;
                if (member_ == network_.members.data()) copy(padded + row * outputs, classes, to);
                else accumulate(padded + row * outputs, classes, to);
            }
        }
    }

    const Network& network_;
    const Member* member_ = nullptr;
    // In rows.
    const int halo_;
    const int capacity_;
    Buffer<float> state_;
    Layers layers_;
    Buffer<float> totals_;
    Buffer<float> means_;
    Buffer<float> context_;
    std::vector<uint8_t> padded_;
    std::vector<float> padded_scores_;
};

// Writes the ensemble's mean scores [residues, classes] for every sequence.
template <class Layers>
void score_all(const Network& network, const uint8_t* symbols, const int64_t* offsets, int64_t n_sequences,
               const float* ceilings, float* scores) {
    int64_t longest = 0;
    for (int64_t k = 0; k < n_sequences; ++k) longest = std::max(longest, offsets[k + 1] - offsets[k]);
    Scorer<Layers> scorer(network, longest);
    for (int64_t k = 0; k < n_sequences; ++k) {
        for (const Member& member : network.members)
            scorer.score(member, symbols + offsets[k], offsets[k + 1] - offsets[k],
                         scores + offsets[k] * network.classes);
        for (int64_t i = offsets[k]; ceilings && i < offsets[k + 1]; ++i)
            cap(ceilings + symbols[i] * network.classes, network.classes, scores + i * network.classes);
    }
}

}  // namespace

const ScoreSequences score_sequences = [](const Network& network, auto... batch) {
    FlushSubnormals flush;
    if (network.is_eight_bit && network.channels == 32) return score_all<ByteLayers<PairTile<32>>>(network, batch...);
#if defined(__AVX512BW__)
    if (network.is_eight_bit && QuadTile::is_supported()) return score_all<ByteLayers<QuadTile>>(network, batch...);
#endif
    if (network.is_eight_bit) return score_all<ByteLayers<PairTile<64>>>(network, batch...);
    switch (network.channels) {
        case 16: return score_all<FloatLayers<16>>(network, batch...);
        case 32: return score_all<FloatLayers<32>>(network, batch...);
        case 48: return score_all<FloatLayers<48>>(network, batch...);
        default: return score_all<FloatLayers<64>>(network, batch...);
    }
};

}  // namespace tmpredict::VARIANT
