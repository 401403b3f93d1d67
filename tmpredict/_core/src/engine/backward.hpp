// The backward pass, scaled by the forward pass's factors so that forward * backward is the posterior.
//
// It also decides whether float32 was enough. A forward cell that underflowed was under 2^-126, so it
// took at most 2^-126 times its backward value from the total. Each backward cell gets a small addition,
// which makes it an upper bound even where it underflows itself. The sum of all backward cells thus bounds
// the loss, and a sequence needs the wide arithmetic unless that bound is under about 10^-8.
#pragma once

#include "engine/forward.hpp"

namespace tmpredict::VARIANT {

enum class Detail { kBoundOnly, kGroups, kStates };

// How much one step can multiply a weight, or an error, by.
inline double growth_of(const Graph& graph) {
    double growth = 1;
    for (const auto* lists : {&graph.incoming, &graph.outgoing})
        for (const std::vector<Edge>& edges : *lists) {
            double total = 0;
            for (const Edge& edge : edges) total += edge.log_weight > 0 ? std::exp(edge.log_weight) : 1;
            growth = std::max(growth, total);
        }
    return growth;
}

template <class A, Detail kDetail>
class Backward {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;
    using Pack = typename Recurrence<SumProduct<A>>::Pack;

    Backward(const Graph& graph, const StateOrder& order, const LaneBatch& batch, Forward<A>& forward,
             const std::vector<int32_t>& group_of_state, int32_t n_groups)
        : growth_(growth_of(graph)),
          recurrence_({graph, order, Direction::kBackward, {floor()}}),
          batch_(batch),
          forward_(forward),
          n_states_(graph.n_states),
          n_groups_(n_groups),
          poll_mask_(poll_mask(graph)),
          pair_(2 * recurrence_.n_cells(), Sum{}),
          recent_(kRecent * round_up(n_states_), Sum{}),
          groups_(n_groups, Pack{}),
          normalised_(round_up(n_groups), Pack{}) {
        for (int32_t state : StateOrder(graph, 1).state_at) {
            if (runs_.empty() || runs_.back().column != graph.state_column[state])
                runs_.push_back({graph.state_column[state], group_of_state[state], 0});
            places_.push_back(order.place_of[state]);
            runs_.back().end = places_.size();
        }
        if constexpr (A::kPack > 1) by_position_ = Buffer<Pack>(round_up(n_states_));
    }

    Sum inverse_total{};  // in the lanes whose sequence ended at the last step

    // These two hold the last step, and `emitted` also the one before. A state's posterior is not normalised.
    Sum* state_posteriors(int32_t position) { return &recent_[position % kRecent * round_up(n_states_)]; }
    // Emission times backward value, for each state.
    Sum* emitted(int32_t position) { return &pair_[position % 2 * recurrence_.n_cells()]; }

    // Computes the backward column of `position`; call with descending positions. Sets a sequence's `needs_wide` when
    // its first residue is reached. By then, `write(posteriors, residues)` has had the groups' posteriors for all of
    // it, with a residue in each lane.
    template <class Write>
    void step(int32_t position, const Sum* forward_column, const Sum* weights, bool* needs_wide, Write write) {
        if ((position & poll_mask_) == 0) poll_interrupt();
        Sum largest;
        if (LaneBatch::Events events = batch_.ending(position)) {
            Int ending = lanes_of<A>(events);
            inverse_total = reciprocal(forward_.pop_total());
            // The 1 keeps out any graph whose weights are large enough to overflow the total.
            if constexpr (A::kScaled) error_bound_ = ending ? inverse_total + 1 : error_bound_;
            largest = advance<true>(position, forward_column, weights, ending);
        } else {
            largest = advance<false>(position, forward_column, weights, Int{});
        }
        if constexpr (kSumAtOnce) write(normalised_groups(), batch_.residues(position));
        else if constexpr (kDetail != Detail::kBoundOnly) write_recent(position, write);
        if constexpr (A::kScaled) {
            error_bound_ += largest * max(forward_.scale(position), broadcast<Sum>(1.0f));
            for (auto [index, sequence] : batch_.starting(position))
                needs_wide[sequence] =
                    !(double(lane(error_bound_, index)) * n_states_ * growth_ * growth_ < kLargestBound);
        }
    }

private:
    static constexpr double kLargestBound = 1e30;
    static constexpr float kFloor = 0x1p-124f;
    static constexpr float kNegligible = 1e-30f;  // what the floor alone can add up to
    static constexpr bool kSumAtOnce = kDetail != Detail::kBoundOnly && A::kPack == 1;
    static constexpr int kRecent = A::kPack;

    // The states of one column, in the order that every arithmetic sums them in.
    struct Run {
        int32_t column;
        int32_t group;
        uint32_t end;
    };

    // What is added to each cell to keep it an upper bound.
    typename A::Weight floor() const {
        if constexpr (A::kScaled) return kFloor * std::min(growth_, 1e30);
        else return {};
    }

    static Sum reciprocal(Sum value) {
        if constexpr (A::kScaled) return 1 / value;
        else return value.is_zero() ? value : Wide(1) / value;
    }

    // Computes one column and its posteriors, and returns the largest backward value.
    template <bool kEnding>
    [[gnu::noinline]] Sum advance(int32_t position, const Sum* forward_column, const Sum* weights, Int ending) {
        const auto* entry = recurrence_.entry.data();
        const Pack* before = as_packs<Pack>(forward_column);
        const Pack least = broadcast<Pack>(floor());
        const Sum inverse = inverse_total;
        Pack* now = as_packs<Pack>(emitted(position));
        Pack* posteriors = as_packs<Pack>(state_posteriors(position));
        Pack largest[2] = {};
        Pack sums[2] = {};
        Pack* groups = groups_.data();
        auto visit = [&](size_t k, Pack value, Pack emission, int parity) {
            if constexpr (kEnding) value = ending ? inverse * entry[k] : value;
            if constexpr (A::kScaled) largest[parity] = max(largest[parity], value);
            if constexpr (kDetail != Detail::kBoundOnly) {
                const Pack posterior = value * before[k];
                if constexpr (kSumAtOnce) sums[parity] += posterior;
                if constexpr (!kSumAtOnce || kDetail == Detail::kStates) posteriors[k] = posterior;
            }
            now[k] = multiply_add(value, emission, least);
        };
        auto end_run = [&, run = runs_.data()]() mutable {
            if constexpr (kSumAtOnce) {
                groups[run++->group] += sums[0] + sums[1];
                sums[0] = sums[1] = Pack{};
            }
        };
        recurrence_.advance(emitted(position + 1), weights, forward_.scale(position), sum_terms, visit, end_run);
        return recurrence_.largest(max(largest[0], largest[1]));
    }

    // Writes the groups' posteriors of a single sequence, a vector of positions at a time, since a pack mixes groups.
    template <class Write>
    void write_recent(int32_t first, Write write) {
        if (first % kRecent != 0) return;
        int32_t rows[kWidth];
        int32_t residues[kWidth];
        for (int lane = 0; lane < kWidth; ++lane) {
            rows[lane] = lane;
            residues[lane] = first + lane < batch_.length() ? *batch_.residues(first + lane) : LaneBatch::kIdle;
        }
        rows_to_lanes(recent_.data(), round_up(n_states_), rows, by_position_.data());
        size_t start = 0;
        for (const Run& run : runs_) {
            Pack sums[2] = {};
            alternate(start, run.end, [&](size_t k, int parity) { sums[parity] += by_position_[places_[k]]; });
            groups_[run.group] += sums[0] + sums[1];
            start = run.end;
        }
        write(normalised_groups(), residues);
    }

    // The groups' sums divided by their total; empties the sums. Rounding drifts along a sequence, and dividing also
    // makes a certain label exactly 1.
    const Pack* normalised_groups() {
        const Pack total = std::accumulate(groups_.data(), groups_.data() + n_groups_, Pack{});
        for (int32_t k = 0; k < n_groups_; ++k) {
            const Pack sum = std::exchange(groups_[k], Pack{});
            if constexpr (A::kScaled) normalised_[k] = sum > kNegligible ? sum / total : Pack{};
            else normalised_[k] = sum;
        }
        return normalised_.data();
    }

    double growth_;
    Recurrence<SumProduct<A>> recurrence_;
    const LaneBatch& batch_;
    Forward<A>& forward_;
    int32_t n_states_;
    int32_t n_groups_;
    int32_t poll_mask_;
    std::vector<Run> runs_;
    std::vector<int32_t> places_;  // of the runs' states
    Buffer<Sum> pair_;
    Buffer<Sum> recent_;
    Buffer<Pack> groups_;
    Buffer<Pack> normalised_;
    Buffer<Pack> by_position_;
    Sum error_bound_{};
};

}  // namespace tmpredict::VARIANT
