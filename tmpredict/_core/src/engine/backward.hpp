// The backward pass, scaled by the forward pass's factors so that forward * backward is the posterior.
//
// It also decides whether float32 was enough. A forward cell that underflowed was under 2^-126, so it
// took at most 2^-126 times its backward value from the total. Each backward cell gets a small addition,
// which makes it an upper bound even where it underflows itself. The sum of all backward cells thus bounds
// the loss, and a sequence is trusted only if that bound is under about 10^-8.
#pragma once

#include "engine/forward.hpp"

namespace tmpredict::VARIANT {

// The states of one column, which are consecutive in sweep order, and the group that their posteriors add to.
struct StateRun {
    int32_t group, first, last;
};

inline std::vector<StateRun> state_runs(const Graph& graph, const StateOrder& order,
                                        const std::vector<int32_t>& group_of_state) {
    std::vector<StateRun> runs;
    for (int32_t place = 0, column = -1; place < graph.n_states; ++place) {
        int32_t state = order.state_at[place];
        if (graph.state_column[state] != column) runs.push_back({group_of_state[state], place, place});
        ++runs.back().last, column = graph.state_column[state];
    }
    return runs;
}

enum class Detail { kTrustOnly, kGroups, kStates };

template <class A, Detail kDetail>
class Backward {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;
    using Pack = typename Flow<SumProduct<A>>::Pack;

    Backward(const Graph& graph, const StateOrder& order, const Tape& tape, Forward<A>& forward,
             const std::vector<int32_t>& group_of_state, int32_t n_groups)
        : group_posteriors(n_groups), state_posteriors(graph.n_states + kWidth),
          flow_(graph, order, Direction::kBackward), tape_(tape), forward_(forward),
          runs_(state_runs(graph, order, group_of_state)), pair_(2 * flow_.n_cells(), Sum{}),
          values_(graph.n_states + kWidth), poll_mask_(poll_mask(graph)) {
        for (const auto* lists : {&graph.incoming, &graph.outgoing})
            for (const std::vector<Edge>& edges : *lists) {
                double total = 0;
                for (const Edge& edge : edges) total += std::max(std::exp(edge.log_weight), 1.0);
                growth_ = std::max(growth_, total);
            }
        if constexpr (A::kScaled) floor_ = broadcast<Pack>(float(kFloor * std::min(growth_, 1e30)));
    }

    // Of the last step; a group's posterior is normalised, a state's is right to rounding.
    std::vector<Sum> group_posteriors;
    Buffer<Sum> state_posteriors;
    Sum inverse_total{};  // in the lanes that closed at the last step

    // Emission times backward value at `position`, for each state. Only the last two steps are kept.
    Sum* emitted(int32_t position) { return &pair_[position % 2 * flow_.n_cells()]; }

    // Call with descending positions. Marks each untrusted sequence when its first residue is reached.
    void step(int32_t position, const Sum* forward_column, const Sum* weights, bool* untrusted) {
        if ((position & poll_mask_) == 0) poll_interrupt();
        Sum scale = forward_.scale(position), *later = emitted(position + 1), largest;
        flow_.sum_junctions(later, floor_);
        if (Tape::Events events = tape_.closing(position)) {
            Int closing = lanes_of<A>(events);
            inverse_total = reciprocal(forward_.pop_total());
            // The 1 keeps out any graph whose weights are large enough to overflow the total.
            if constexpr (A::kScaled) risk_ = closing ? inverse_total + 1 : risk_;
            largest = advance<true>(later, emitted(position), forward_column, weights, scale, closing);
        } else {
            largest = advance<false>(later, emitted(position), forward_column, weights, scale, Int{});
        }
        if constexpr (kDetail != Detail::kTrustOnly) normalise();
        if constexpr (A::kScaled) {
            risk_ += largest * max(scale, broadcast<Sum>(1.0f));
            for (auto [index, sequence] : tape_.opening(position))
                untrusted[sequence] = !(double(lane(risk_, index)) * flow_.n_states() * growth_ * growth_ < kLargestRisk);
        }
    }

private:
    static constexpr double kLargestRisk = 1e30;
    static constexpr float kFloor = 0x1p-124f;
    static constexpr float kNegligible = 1e-30f;  // what the floor alone can add up to

    static Sum reciprocal(Sum value) {
        if constexpr (A::kScaled) return 1 / value;
        else return value.is_zero() ? value : Wide(1) / value;
    }

    // Returns the largest backward value.
    template <bool kClosing>
    Sum advance(const Sum* __restrict later, Sum* __restrict now, const Sum* forward_column, const Sum* weights,
                Sum scale, Int closing) {
        constexpr bool kSumAtOnce = kDetail != Detail::kTrustOnly && A::kPack == 1;
        constexpr bool kSumLater = kDetail != Detail::kTrustOnly && A::kPack > 1;  // a pack may span runs
        struct Totals {
            Pack largest{};
            Sum posterior{};
        } even, odd;
        const auto* sources = flow_.sources.data();
        const auto* entry = flow_.packed_entry.data();
        const Pack *before = as_packs<Pack>(forward_column), floor = floor_;
        const Sum inverse = inverse_total;
        Sum *values = values_.data(), *posteriors = state_posteriors.data(), *groups = group_posteriors.data();
        auto end_run = [&](const StateRun& run) {
            groups[run.group] += even.posterior + odd.posterior;
            even.posterior = odd.posterior = Sum{};
        };
        for (Sum& posterior : group_posteriors) posterior = Sum{};

        const StateRun* state_run = runs_.data();
        for (const auto& run : flow_.runs) {
            const Pack emission = flow_.read(weights, run.emission) * scale;
            alternate(run.first, run.last, even, odd, [&](size_t k, Totals& totals) {
                Pack value = flow_.read(later, sources[k]);
                if constexpr (kClosing) value = closing ? inverse * entry[k] : value;
                if constexpr (A::kScaled) totals.largest = max(value, totals.largest);
                if constexpr (kSumAtOnce) totals.posterior = multiply_add(value, before[k], totals.posterior);
                if constexpr (kSumLater) as_packs<Pack>(values)[k] = value;
                if constexpr (kDetail == Detail::kStates) as_packs<Pack>(posteriors)[k] = value * before[k];
                as_packs<Pack>(now)[k] = multiply_add(value, emission, floor);
            });
            if constexpr (kSumAtOnce) end_run(*state_run++);
        }
        if constexpr (kSumLater)
            for (const StateRun& run : runs_) {
                alternate(run.first, run.last, even, odd, [&](size_t state, Totals& totals) {
                    totals.posterior = multiply_add(values[state], forward_column[state], totals.posterior);
                });
                end_run(run);
            }
        return flow_.largest(max(even.largest, odd.largest));
    }

    // Rounding drifts along a sequence; this also makes a certain label exactly 1.
    void normalise() {
        if constexpr (A::kScaled) {
            Sum total{};
            for (Sum posterior : group_posteriors) total += posterior;
            for (Sum& posterior : group_posteriors) posterior = posterior > kNegligible ? posterior / total : Sum{};
        }
    }

    Flow<SumProduct<A>> flow_;
    const Tape& tape_;
    Forward<A>& forward_;
    std::vector<StateRun> runs_;
    Buffer<Sum> pair_, values_;
    int32_t poll_mask_;
    Pack floor_{};
    Sum risk_{};
    double growth_ = 1;  // bounds how much one step can multiply a weight, or an error, by
};

}  // namespace tmpredict::VARIANT
