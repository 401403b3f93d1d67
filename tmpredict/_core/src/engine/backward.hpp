// The backward pass, scaled by the forward pass's factors so that forward * backward is the posterior.
//
// It also decides whether float32 was enough. A forward cell that underflowed was under 2^-126, so it
// took at most 2^-126 times its backward value from the total. Each backward cell gets a small floor,
// which makes it an upper bound even where it underflows itself. The sum of all backward cells thus bounds
// the loss, and a sequence is trusted only if that bound is under about 10^-8.
#pragma once

#include "engine/forward.hpp"

namespace tmpredict::VARIANT {

// Consecutive states, in sweep order, whose posteriors are summed into one value.
struct StateGroup {
    int32_t id, first, last;
};

inline std::vector<StateGroup> group_states(const StateOrder& order, const std::vector<int32_t>& id_of_state) {
    std::vector<StateGroup> groups;
    for (int32_t place = 0; place < int32_t(order.state_at.size()); ++place) {
        int32_t id = id_of_state[order.state_at[place]];
        if (groups.empty() || groups.back().id != id) groups.push_back({id, place, place});
        ++groups.back().last;
    }
    return groups;
}

enum class Detail { kTrustOnly, kGroups, kStates };

template <class A, Detail kDetail>
class Backward {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;

    Backward(const Graph& graph, const StateOrder& order, const Tape& tape, Forward<A>& forward,
             std::vector<StateGroup> groups, int32_t n_groups)
        : group_posteriors(n_groups), state_posteriors(kDetail == Detail::kStates ? graph.n_states : 0),
          flow_(graph, order, Direction::kBackward), tape_(tape), forward_(forward), groups_(std::move(groups)),
          pair_(2 * flow_.n_cells()), scaled_weights_(graph.n_columns) {
        for (const std::vector<Edge>& edges : graph.outgoing) {
            double total = 0;
            for (const Edge& edge : edges) total += std::exp(edge.log_weight);
            growth_ = std::max(growth_, total);
        }
    }

    // Of the last step; a group's posterior is normalised, a state's is right to rounding.
    std::vector<Sum> group_posteriors, state_posteriors;
    Sum inverse_total{};  // in the lanes that closed at the last step

    // Emission times backward value at `position`, for each state. Only the last two steps are kept.
    Sum* emitted(int32_t position) { return &pair_[position % 2 * flow_.n_cells()]; }

    // Call with descending positions. Marks each untrusted sequence when its first residue is reached.
    void step(int32_t position, const Sum* forward_column, const Sum* weights, bool* untrusted) {
        if ((position & poll_mask(flow_.n_cells())) == 0) poll_interrupt();
        Sum scale = forward_.scale(position), *later = emitted(position + 1), summed;
        for (size_t c = 0; c < scaled_weights_.size(); ++c) scaled_weights_[c] = weights[c] * scale;
        flow_.sum_junctions(later, later + flow_.n_states() + 1);
        if (Tape::Events events = tape_.closing(position)) {
            Int closing = lanes_of<A>(events);
            inverse_total = reciprocal(forward_.pop_total());
            risk_ = closing ? inverse_total : risk_;
            summed = advance<true>(later, emitted(position), forward_column, closing);
        } else {
            summed = advance<false>(later, emitted(position), forward_column, Int{});
        }
        if constexpr (kDetail != Detail::kTrustOnly) normalise();
        if constexpr (A::kScaled) {
            risk_ += summed * max(scale, broadcast<Sum>(1.0f));
            for (auto [index, sequence] : tape_.opening(position))
                untrusted[sequence] = !(lane(risk_, index) * growth_ * growth_ < kLargestRisk);
        }
    }

private:
    static constexpr double kLargestRisk = 1e27;
    static constexpr float kFloor = 0x1p-124f;
    static constexpr float kNegligible = 1e-30f;  // what the floor alone can add up to

    static Sum reciprocal(Sum value) {
        if constexpr (A::kScaled) return 1 / value;
        else return value.is_zero() ? value : Wide(1) / value;
    }

    template <bool kClosing>
    Sum advance(const Sum* __restrict later, Sum* __restrict now, const Sum* forward_column, Int closing) {
        struct Totals {
            Sum backward{}, posterior{};
        } even, odd;
        const auto* steps = flow_.steps.data();
        const auto* entry = flow_.entry.data();
        const Sum *scaled = scaled_weights_.data(), inverse = inverse_total;
        Sum* posteriors = state_posteriors.data();
        const Sum floor = broadcast<Sum>(float(kFloor * std::min(growth_, 1e30)));
        for (StateGroup group : groups_) {
            even.posterior = odd.posterior = Sum{};
            alternate(group.first, group.last, even, odd, [&](size_t state, Totals& totals) {
                Sum value = at(later, steps[state].cell) * steps[state].weight;
                if constexpr (kClosing) value = closing ? inverse * entry[state] : value;
                if constexpr (A::kScaled) totals.backward += value += floor;
                if constexpr (kDetail != Detail::kTrustOnly) {
                    Sum posterior = value * forward_column[state];
                    totals.posterior += posterior;
                    if constexpr (kDetail == Detail::kStates) posteriors[state] = posterior;
                }
                now[state] = value * at(scaled, steps[state].emission);
            });
            if constexpr (kDetail != Detail::kTrustOnly) group_posteriors[group.id] = even.posterior + odd.posterior;
        }
        return even.backward + odd.backward;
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
    std::vector<StateGroup> groups_;
    std::vector<Sum> pair_, scaled_weights_;
    Sum risk_{};
    double growth_ = 1;  // the most that one step can multiply a weight by
};

}  // namespace tmpredict::VARIANT
