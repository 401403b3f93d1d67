// The transitions into each state in one direction of a sweep, before recurrence.hpp lays them out for speed.
#pragma once

#include <numeric>

#include "engine/arithmetic.hpp"

namespace tmpredict::VARIANT {

// Where each state lies in a column.
struct StateOrder {
    std::vector<int32_t> state_at, place_of;

    // One state at a time, they are sorted by label and column, so that runs of them share an emission. Packs
    // keep the graph's order, in which neighbours lie in the same few vectors.
    StateOrder(const Graph& graph, int pack) : state_at(graph.n_states), place_of(graph.n_states) {
        std::iota(state_at.begin(), state_at.end(), 0);
        if (pack == 1)
            std::stable_sort(state_at.begin(), state_at.end(), [&](int32_t a, int32_t b) {
                return std::pair(graph.state_label[a], graph.state_column[a]) <
                       std::pair(graph.state_label[b], graph.state_column[b]);
            });
        for (int32_t place = 0; place < graph.n_states; ++place) place_of[state_at[place]] = place;
    }
};

// The two semirings: `times` combines the weights along a path, and `plus` those of alternative paths.
template <class A>
struct SumProduct {
    static constexpr int kPack = A::kPack;
    using Cell = typename A::Sum;
    using Weight = typename A::Weight;
    Weight floor{};  // what a weighted sum counts up from
    Weight operator()(double log_weight) const { return weight_from_log<A>(log_weight); }
    static Weight plus(Weight a, Weight b) { return a + b; }
    template <class Pack>
    static Pack times(Pack a, Cell b) {
        return a * b;
    }
};

template <class A>
struct MaxPlus {
    static constexpr int kPack = A::kPack;
    using Cell = typename A::Real;
    using Weight = typename A::Scalar;
    static constexpr Weight floor = -HUGE_VALF;
    bool weighted;  // else every edge that exists is free
    Weight operator()(double log_weight) const {
        return log_weight == kLogZero ? -HUGE_VALF : weighted ? std::max<double>(log_weight, -1e30) : 0;
    }
    static Weight plus(Weight a, Weight b) { return std::max(a, b); }
    template <class Pack>
    static Pack times(Pack a, Cell b) {
        return a + b;
    }
};

enum class Direction { kForward, kBackward };
enum class EmissionsBy { kLabel, kColumn, kPlace };

template <class Semiring>
struct Transitions {
    using Weight = typename Semiring::Weight;
    struct Input {
        int32_t cell;
        Weight weight;
    };
    struct State {
        std::vector<Input> inputs;  // from the column before
        int32_t emission;
        Weight entry, exit;  // as the first, and the last, state of a sweep
    };

    Semiring weigh;
    std::vector<State> states;  // by place
    size_t extra_cells = 0;     // that follow the states in a column, for the caller to fill

    Transitions() = default;

    Transitions(const Graph& graph, const StateOrder& order, Direction direction, Semiring semiring = {},
           EmissionsBy by = EmissionsBy::kColumn)
        : weigh(semiring) {
        const bool forward = direction == Direction::kForward;
        const auto& emissions = by == EmissionsBy::kLabel    ? graph.state_label
                                : by == EmissionsBy::kColumn ? graph.state_column
                                                             : order.place_of;
        for (int32_t number : order.state_at) {
            State& state = states.emplace_back(State{{}, emissions[number], weigh(kLogZero), weigh(kLogZero)});
            for (const Edge& edge : (forward ? graph.incoming : graph.outgoing)[number])
                if (int32_t neighbour = forward ? edge.source : edge.target; neighbour == graph.boundary())
                    state.entry = Semiring::plus(state.entry, weigh(edge.log_weight));
                else
                    state.inputs.push_back({order.place_of[neighbour], weigh(edge.log_weight)});
        }
        for (const Edge& edge : forward ? graph.ends() : graph.starts()) {
            Weight& exit = states[order.place_of[forward ? edge.source : edge.target]].exit;
            exit = Semiring::plus(exit, weigh(edge.log_weight));
        }
    }

    // Whether a state needs more than a copy of one cell, or of nothing.
    bool needs_merge(const State& state) const {
        return state.inputs.size() > 1 || (!state.inputs.empty() && !(state.inputs[0].weight == weigh(0)));
    }
};

}  // namespace tmpredict::VARIANT
