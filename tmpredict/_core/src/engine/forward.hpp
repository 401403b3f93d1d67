// The forward pass over a tape, with checkpoints from which any block of columns can be rebuilt.
//
// In float32, each column is multiplied by a power of two that depends on the largest cell before it.
// Cells that fall under 2^-126 are lost; `Backward` finds out whether that mattered.
#pragma once

#include "common/interrupt.hpp"
#include "engine/emissions.hpp"
#include "engine/flow.hpp"

namespace tmpredict::VARIANT {

// How many positions make up a millisecond or so of work.
inline int32_t poll_mask(const Graph& graph) {
    const int32_t size = std::max(graph.n_states, graph.n_edges);
    return size > 20000 ? 0 : size > 1000 ? 31 : 1023;
}

template <class A>
class Forward {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;
    using Pack = typename Flow<SumProduct<A>>::Pack;

    Forward(const Graph& graph, const StateOrder& order, const Emissions& emissions, const Tape& tape,
            bool keep_columns)
        : wiring_(wire(graph, order)), flow_(wiring_), order_(order), emissions_(emissions), tape_(tape),
          cells_(round_up(graph.n_states, A::kPack)), block_(keep_columns ? block_length() : 0),
          last_block_(block_ ? (tape.length() - 1) / block_ : 0), columns_((block_ + 1) * cells_ + flow_.n_cells()),
          weights_((block_ + 1) * emissions.stride()), checkpoints_(last_block_ * cells_), scales_(tape.length()),
          poll_mask_(poll_mask(graph)) {}

    // Writes the log partition of each sequence of the tape.
    void run(double* log_partition) {
        Buffer<Sum> pair(cells_ + flow_.n_cells(), Sum{});
        Sum *previous = pair.data(), largest{};
        Int exponent{};
        typename A::Double log_offset{};  // what was taken out of the scores to make them relative
        int32_t first_kept = block_ ? last_block_ * block_ : tape_.length();
        for (int32_t position = 0; position < tape_.length(); ++position) {
            if ((position & poll_mask_) == 0) poll_interrupt();
            bool kept = position >= first_kept;
            if (block_ && !kept && slot(position) == 0)
                std::copy_n(previous, cells_, &checkpoints_[position / block_ * cells_]);
            Sum* next = kept ? column(position) : &pair[(position + 1) % 2 * cells_];
            scales_[position] = broadcast<Sum>(1.0f);
            if constexpr (A::kScaled) {
                Int opening = lanes_of<A>(tape_.opening(position));
                scales_[position] = opening ? scales_[position] : rescaling_of<A>(largest);
                exponent = opening ? Int{} : exponent + exponent_of<A>(scales_[position]);
            }
            for (const Tape::Event& event : tape_.opening(position)) set_lane(log_offset, event.lane, 0.0);
            Sum* emissions = kept ? weights(position) : spare_weights();
            add_to(log_offset, emissions_.fetch(tape_.rows(position), emissions));
            largest = step<A::kScaled>(position, previous, next, emissions);
            if (Tape::Events closing = tape_.closing(position)) {
                totals_.push_back(total_of(next));
                for (auto [index, sequence] : closing)
                    log_partition[sequence] = log_of_lane(lane(totals_.back(), index)) -
                                              lane(exponent, index) * M_LN2 + lane(log_offset, index);
            }
            previous = next;
        }
        first_loaded_ = first_kept;
    }

    // The scaled forward column and, at `weights`, its emissions. Positions must descend.
    const Sum* rebuild(int32_t position) {
        if (position < first_loaded_) {
            const int32_t block = position / block_;
            Sum* previous = columns_.data();
            std::copy_n(&checkpoints_[block * cells_], cells_, previous);
            for (int32_t i = block * block_; i < (block + 1) * block_; previous = column(i++)) {
                emissions_.fetch(tape_.rows(i), weights(i), -block_);
                step<false>(i, previous, column(i), weights(i));
            }
            first_loaded_ = block * block_;
        }
        return column(position);
    }

    Sum* weights(int32_t position) { return &weights_[slot(position) * emissions_.stride()]; }
    Sum scale(int32_t position) const { return scales_[position]; }
    // The scaled total at the next closing position, counting from the end of the tape.
    Sum pop_total() {
        Sum total = totals_.back();
        totals_.pop_back();
        return total;
    }

private:
    // Columns lie close together, to spare the cache: the junctions of each borrow the room of the next but one.
    static Wiring<SumProduct<A>> wire(const Graph& graph, const StateOrder& order) {
        Wiring<SumProduct<A>> wiring(graph, order, Direction::kForward);
        wiring.own_cells = graph.n_states;
        return wiring;
    }

    // A power of two. Rebuilding a block in the L2 cache is quicker than reading it back from memory.
    int32_t block_length() const {
        const size_t budget = 256 << 10, column_bytes = cells_ * sizeof(Sum);
        size_t length = 8, total = tape_.length();
        auto checkpoints_too_large = [&] {
            return total / length * column_bytes > 16 << 20 && length * length < total;
        };
        while (length < total && (2 * length * column_bytes <= budget || checkpoints_too_large())) length *= 2;
        return length;
    }

    int32_t slot(int32_t position) const { return position & (block_ - 1); }
    Sum* column(int32_t position) { return &columns_[(slot(position) + 1) * cells_]; }
    Sum* spare_weights() { return &weights_[block_ * emissions_.stride()]; }

    // Returns the largest cell, if that is to be measured.
    template <bool kMeasure>
    Sum step(int32_t position, Sum* previous, Sum* next, const Sum* weights) {
        Tape::Events opening = tape_.opening(position);
        if (opening) return advance<true, A::kScaled>(previous, next, weights, scales_[position], lanes_of<A>(opening));
        return advance<false, kMeasure>(previous, next, weights, scales_[position], Int{});
    }

    template <bool kOpening, bool kMeasure>
    [[gnu::noinline]] Sum advance(Sum* previous, Sum* column, const Sum* weights, Sum scale, Int opening) const {
        const auto* entry = flow_.entry.data();
        Pack *next = as_packs<Pack>(column), largest[2] = {};
        auto visit = [&](size_t k, Pack value, Pack emission, int turn) {
            if constexpr (kOpening) value = opening ? broadcast<Pack>(entry[k]) : value;
            next[k] = value *= emission;
            if constexpr (kMeasure) largest[turn] = max(largest[turn], value);
        };
        flow_.advance(previous, weights, scale, sum_terms, visit, do_nothing);
        return kMeasure ? flow_.largest(max(largest[0], largest[1])) : Sum{};
    }

    // In the order of the graph, which is the same in every arithmetic.
    Sum total_of(const Sum* column) const {
        Sum total{};
        for (int32_t place : order_.place_of) total += column[place] * wiring_.states[place].exit;
        return total;
    }

    Wiring<SumProduct<A>> wiring_;
    Flow<SumProduct<A>> flow_;
    const StateOrder& order_;
    const Emissions& emissions_;
    const Tape& tape_;
    size_t cells_;
    int32_t block_, last_block_, first_loaded_ = 0;
    Buffer<Sum> columns_, weights_, checkpoints_, scales_;
    std::vector<Sum> totals_;
    int32_t poll_mask_;
};

}  // namespace tmpredict::VARIANT
