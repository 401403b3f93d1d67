// The forward pass over a lane batch, with checkpoints from which any block of columns can be recomputed.
//
// In float32, each column is multiplied by a power of two that depends on the largest cell before it.
// Cells that fall under 2^-126 are lost; `Backward` finds out whether that mattered.
#pragma once

#include "common/interrupt.hpp"
#include "engine/emissions.hpp"
#include "engine/recurrence.hpp"

namespace tmpredict::VARIANT {

// One less than the number of positions, a power of two, that make up a millisecond or so of work.
inline int32_t poll_mask(const Graph& graph) {
    const int32_t size = std::max(graph.n_states, graph.n_edges);
    return size > 20000 ? 0 : size > 1000 ? 31 : 1023;
}

template <class A>
class Forward {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;
    using Pack = typename Recurrence<SumProduct<A>>::Pack;

    Forward(const Graph& graph, const StateOrder& order, const Emissions& emissions, const LaneBatch& batch,
            bool keep_columns)
        : transitions_(make_transitions(graph, order)),
          recurrence_(transitions_),
          order_(order),
          emissions_(emissions),
          batch_(batch),
          cells_(round_up(graph.n_states, A::kPack)),
          block_(keep_columns ? block_length() : 0),
          last_block_(block_ ? (batch.length() - 1) / block_ : 0),
          columns_((block_ + 1) * cells_ + recurrence_.n_cells()),
          weights_((block_ + 1) * emissions.stride()),
          checkpoints_(last_block_ * cells_),
          scales_(batch.length()),
          poll_mask_(poll_mask(graph)) {}

    // Writes the log partition of each sequence of the lane batch.
    void run(double* log_partition) {
        Buffer<Sum> pair(cells_ + recurrence_.n_cells(), Sum{});
        Sum* previous = pair.data();
        Sum largest{};
        Int exponent{};
        typename A::Double log_offset{};  // what was taken out of the scores to make them relative
        int32_t first_kept = block_ ? last_block_ * block_ : batch_.length();
        for (int32_t position = 0; position < batch_.length(); ++position) {
            if ((position & poll_mask_) == 0) poll_interrupt();
            bool kept = position >= first_kept;
            if (block_ && !kept && slot(position) == 0)
                std::copy_n(previous, cells_, &checkpoints_[position / block_ * cells_]);
            Sum* next = kept ? column(position) : &pair[(position + 1) % 2 * cells_];
            scales_[position] = broadcast<Sum>(1.0f);
            if constexpr (A::kScaled) {
                Int starting = lanes_of<A>(batch_.starting(position));
                scales_[position] = starting ? scales_[position] : rescaling_of<A>(largest);
                exponent = starting ? Int{} : exponent + exponent_of<A>(scales_[position]);
            }
            for (const LaneBatch::Event& event : batch_.starting(position)) set_lane(log_offset, event.lane, 0.0);
            Sum* emissions = kept ? weights(position) : spare_weights();
            add_to(log_offset, emissions_.fetch(batch_.rows(position), emissions));
            largest = step<A::kScaled>(position, previous, next, emissions);
            if (LaneBatch::Events ending = batch_.ending(position)) {
                totals_.push_back(total_of(next));
                for (auto [index, sequence] : ending)
                    log_partition[sequence] = log_of_lane(lane(totals_.back(), index)) -
                                              lane(exponent, index) * M_LN2 + lane(log_offset, index);
            }
            previous = next;
        }
        first_loaded_ = first_kept;
    }

    // The scaled forward column and, at `weights`, its emissions. Positions must descend.
    const Sum* recompute(int32_t position) {
        if (position < first_loaded_) {
            const int32_t block = position / block_;
            Sum* previous = columns_.data();
            std::copy_n(&checkpoints_[block * cells_], cells_, previous);
            for (int32_t i = block * block_; i < (block + 1) * block_; previous = column(i++)) {
                emissions_.fetch(batch_.rows(i), weights(i), -block_);
                step<false>(i, previous, column(i), weights(i));
            }
            first_loaded_ = block * block_;
        }
        return column(position);
    }

    Sum* weights(int32_t position) { return &weights_[slot(position) * emissions_.stride()]; }
    Sum scale(int32_t position) const { return scales_[position]; }
    // The scaled total at the next position where a sequence ends, counting from the end of the lane batch.
    Sum pop_total() {
        Sum total = totals_.back();
        totals_.pop_back();
        return total;
    }

private:
    // The forward transitions. Columns lie close together, to spare the cache: the merge cells of each borrow the room
    // of the next but one.
    static Transitions<SumProduct<A>> make_transitions(const Graph& graph, const StateOrder& order) {
        Transitions<SumProduct<A>> transitions(graph, order, Direction::kForward);
        transitions.extra_cells = graph.n_states;
        return transitions;
    }

    // The distance between checkpoints, a power of two. Recomputing a block in the L2 cache is quicker than reading it
    // back from memory.
    int32_t block_length() const {
        const size_t budget = 256 << 10;
        const size_t column_bytes = cells_ * sizeof(Sum);
        size_t length = 8;
        size_t total = batch_.length();
        auto checkpoints_too_large = [&] {
            return total / length * column_bytes > 16 << 20 && length * length < total;
        };
        while (length < total && (2 * length * column_bytes <= budget || checkpoints_too_large())) length *= 2;
        return length;
    }

    int32_t slot(int32_t position) const { return position & (block_ - 1); }
    Sum* column(int32_t position) { return &columns_[(slot(position) + 1) * cells_]; }
    Sum* spare_weights() { return &weights_[block_ * emissions_.stride()]; }

    // Computes the column `next` from `previous`. Returns its largest cell, if that is to be measured.
    template <bool kMeasure>
    Sum step(int32_t position, Sum* previous, Sum* next, const Sum* weights) {
        LaneBatch::Events starting = batch_.starting(position);
        if (starting)
            return advance<true, A::kScaled>(previous, next, weights, scales_[position], lanes_of<A>(starting));
        return advance<false, kMeasure>(previous, next, weights, scales_[position], Int{});
    }

    template <bool kStarting, bool kMeasure>
    [[gnu::noinline]] Sum advance(Sum* previous, Sum* column, const Sum* weights, Sum scale, Int starting) const {
        const auto* entry = recurrence_.entry.data();
        Pack* next = as_packs<Pack>(column);
        Pack largest[2] = {};
        auto visit = [&](size_t k, Pack value, Pack emission, int parity) {
            if constexpr (kStarting) value = starting ? broadcast<Pack>(entry[k]) : value;
            next[k] = value *= emission;
            if constexpr (kMeasure) largest[parity] = max(largest[parity], value);
        };
        recurrence_.advance(previous, weights, scale, sum_terms, visit, do_nothing);
        return kMeasure ? recurrence_.largest(max(largest[0], largest[1])) : Sum{};
    }

    // The sum of a column's cells times their exit weights, in the graph's order, which every arithmetic shares.
    Sum total_of(const Sum* column) const {
        Sum total{};
        for (int32_t place : order_.place_of) total += column[place] * transitions_.states[place].exit;
        return total;
    }

    Transitions<SumProduct<A>> transitions_;
    Recurrence<SumProduct<A>> recurrence_;
    const StateOrder& order_;
    const Emissions& emissions_;
    const LaneBatch& batch_;
    size_t cells_;
    int32_t block_;
    int32_t last_block_;
    int32_t first_loaded_ = 0;
    Buffer<Sum> columns_;
    Buffer<Sum> weights_;
    Buffer<Sum> checkpoints_;
    Buffer<Sum> scales_;
    std::vector<Sum> totals_;
    int32_t poll_mask_;
};

}  // namespace tmpredict::VARIANT
