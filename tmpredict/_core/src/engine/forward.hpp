// The forward pass over a tape, with checkpoints from which any block of columns can be rebuilt.
//
// In float32, each column is multiplied by a power of two that depends on the sum of the one before.
// Cells that fall under 2^-126 are lost; `Backward` finds out whether that mattered.
#pragma once

#include "common/interrupt.hpp"
#include "engine/emissions.hpp"
#include "engine/flow.hpp"

namespace tmpredict::VARIANT {

// Left uninitialised: the large buffers are written before they are read.
template <class T>
inline std::unique_ptr<T[]> buffer(size_t size) {
    return std::unique_ptr<T[]>(new T[size]);
}

// How many positions make up a millisecond or so of work.
inline int32_t poll_mask(size_t cells) { return cells > 20000 ? 0 : cells > 1000 ? 31 : 1023; }

template <class A>
class Forward {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;

    Forward(const Graph& graph, const StateOrder& order, const Emissions& emissions, const Tape& tape,
            bool keep_columns)
        : flow_(graph, order, Direction::kForward), emissions_(emissions), tape_(tape), cells_(flow_.n_cells()),
          block_(keep_columns ? block_length() : 0), last_block_(block_ ? (tape.length() - 1) / block_ : 0),
          columns_(buffer<Sum>((block_ + 1) * cells_)), weights_(buffer<Sum>((block_ + 1) * emissions.stride())),
          checkpoints_(buffer<Sum>(last_block_ * cells_)), scales_(buffer<Sum>(tape.length())) {}

    // Writes the log partition of each sequence of the tape.
    void run(double* log_partition) {
        std::vector<Sum> pair(2 * cells_);
        Sum *previous = pair.data(), total{};
        Int exponent{};
        int32_t first_kept = block_ ? last_block_ * block_ : tape_.length();
        for (int32_t position = 0; position < tape_.length(); ++position) {
            if ((position & poll_mask(cells_)) == 0) poll_interrupt();
            bool kept = position >= first_kept;
            if (block_ && !kept && position % block_ == 0)
                std::copy_n(previous, flow_.n_states() + 1, &checkpoints_[position / block_ * cells_]);
            Sum* next = kept ? column(position) : &pair[(position + 1) % 2 * cells_];
            scales_[position] = broadcast<Sum>(1.0f);
            if constexpr (A::kScaled) {
                Int opening = lanes_of<A>(tape_.opening(position));
                scales_[position] = opening ? scales_[position] : rescaling_of<A>(total);
                exponent = opening ? Int{} : exponent + exponent_of<A>(scales_[position]);
            }
            total = step(position, previous, next, kept ? weights(position) : spare_weights());
            if (Tape::Events closing = tape_.closing(position)) close(closing, next, exponent, log_partition);
            previous = next;
        }
        loaded_block_ = last_block_;
    }

    // The scaled forward column and, at `weights`, its emissions. Cheap when positions descend.
    const Sum* rebuild(int32_t position) {
        if (int32_t block = position / block_; block != loaded_block_) {
            Sum* previous = &checkpoints_[block * cells_];
            for (int32_t i = block * block_; i < (block + 1) * block_; previous = column(i++))
                step(i, previous, column(i), weights(i));
            loaded_block_ = block;
        }
        return column(position);
    }

    Sum* weights(int32_t position) { return &weights_[position % block_ * emissions_.stride()]; }
    Sum scale(int32_t position) const { return scales_[position]; }
    // The scaled total at the next closing position, counting from the end of the tape.
    Sum pop_total() {
        Sum total = totals_.back();
        totals_.pop_back();
        return total;
    }

private:
    // Blocks of lanes stay in the L2 cache. One sequence is bound by arithmetic, so it saves on rebuilding.
    int32_t block_length() const {
        size_t budget = A::kLanes > 1 ? 400 << 10 : 32 << 20, column_bytes = cells_ * sizeof(Sum);
        size_t length = std::max<size_t>(budget / column_bytes, 8);
        if (tape_.length() / length * column_bytes > 16 << 20)
            length = std::max<size_t>(length, std::sqrt(tape_.length()));
        return std::min<size_t>(length, tape_.length());
    }

    Sum* column(int32_t position) { return &columns_[position % block_ * cells_]; }
    Sum* spare_weights() { return &weights_[block_ * emissions_.stride()]; }

    Sum step(int32_t position, Sum* previous, Sum* next, Sum* weights) {
        emissions_.fetch(tape_.residues(position), weights);
        flow_.sum_junctions(previous, previous + flow_.n_states() + 1);
        Tape::Events opening = tape_.opening(position);
        if (opening) return advance<true>(previous, next, weights, scales_[position], lanes_of<A>(opening));
        return advance<false>(previous, next, weights, scales_[position], Int{});
    }

    template <bool kOpening>
    Sum advance(const Sum* __restrict previous, Sum* __restrict next, const Sum* weights, Sum scale, Int opening) {
        Sum* __restrict scaled = scaled_weights_.data();
        for (size_t c = 0, columns = scaled_weights_.size(); c < columns; ++c) scaled[c] = weights[c] * scale;
        const auto* steps = flow_.steps.data();
        const auto* entry = flow_.entry.data();
        Sum even{}, odd{};
        alternate(0, flow_.n_states(), even, odd, [&](size_t state, Sum& total) {
            Sum value = at(previous, steps[state].cell) * steps[state].weight;
            if constexpr (kOpening) value = opening ? broadcast<Sum>(entry[state]) : value;
            value *= at(scaled, steps[state].emission);
            next[state] = value;
            total += value;
        });
        next[flow_.n_states()] = Sum{};
        return even + odd;
    }

    void close(Tape::Events closing, const Sum* column, Int exponent, double* log_partition) {
        Sum total{};
        for (size_t state = 0; state < flow_.n_states(); ++state) total += column[state] * flow_.exit[state];
        totals_.push_back(total);
        for (auto [index, sequence] : closing)
            log_partition[sequence] =
                log_of_lane(lane(total, index)) - lane(exponent, index) * M_LN2 + emissions_.log_offset(sequence);
    }

    Flow<SumProduct<A>> flow_;
    const Emissions& emissions_;
    const Tape& tape_;
    size_t cells_;
    int32_t block_, last_block_, loaded_block_ = -1;
    std::unique_ptr<Sum[]> columns_, weights_, checkpoints_, scales_;
    std::vector<Sum> totals_;
    std::vector<Sum> scaled_weights_ = std::vector<Sum>(emissions_.scores().n_columns);
};

}  // namespace tmpredict::VARIANT
