// The edges of a graph, laid out for one direction of a sweep.
//
// Most states of a topology grammar lie in chains and have one neighbour. The few with more get a
// *junction*: a spare cell of the column, filled first. The main loop then reads one cell a state and
// never branches. A column is [states, one empty cell, junctions].
#pragma once

#include <numeric>

#include "engine/arithmetic.hpp"

namespace tmpredict::VARIANT {

// States sorted by label and column, so that their posteriors are summed over runs.
struct StateOrder {
    std::vector<int32_t> state_at, place_of;

    explicit StateOrder(const Graph& graph) : state_at(graph.n_states), place_of(graph.n_states) {
        std::iota(state_at.begin(), state_at.end(), 0);
        std::stable_sort(state_at.begin(), state_at.end(), [&](int32_t a, int32_t b) {
            return std::pair(graph.state_label[a], graph.state_column[a]) <
                   std::pair(graph.state_label[b], graph.state_column[b]);
        });
        for (int32_t place = 0; place < graph.n_states; ++place) place_of[state_at[place]] = place;
    }
};

// How the weights of a path combine, and those of alternative paths.
template <class A>
struct SumProduct {
    using Value = typename A::Sum;
    using Weight = typename A::Weight;
    Weight operator()(double log_weight) const { return weight_from_log<A>(log_weight); }
    static Weight either(Weight a, Weight b) { return a + b; }
};

template <class A>
struct MaxPlus {
    using Value = typename A::Real;
    using Weight = typename A::Scalar;
    bool weighted;  // else every edge that exists is free
    Weight operator()(double log_weight) const {
        return log_weight == kLogZero ? -HUGE_VALF : weighted ? std::max<double>(log_weight, -1e30) : 0;
    }
    static Weight either(Weight a, Weight b) { return std::max(a, b); }
};

enum class Direction { kForward, kBackward };

template <class Semiring>
struct Flow {
    using Value = typename Semiring::Value;
    using Weight = typename Semiring::Weight;

    struct Term {
        uint32_t cell;
        Weight weight;
    };
    struct Step {
        uint32_t cell, emission;
        Weight weight;
    };

    std::vector<Step> steps;              // one a state
    std::vector<Term> terms;              // of all junctions
    std::vector<uint32_t> junction_ends;  // into `terms`
    std::vector<Weight> entry, exit;      // the weight of a sweep's first, and last, state
    Semiring semiring;

    explicit Flow(Semiring convert = {}) : semiring(convert) {}

    Flow(const Graph& graph, const StateOrder& order, Direction direction, Semiring convert = {})
        : entry(graph.n_states, convert(kLogZero)), exit(entry), semiring(convert) {
        bool forward = direction == Direction::kForward;
        std::vector<Term> inputs;
        for (int32_t state : order.state_at) {
            inputs.clear();
            for (const Edge& edge : (forward ? graph.incoming : graph.outgoing)[state]) {
                int32_t neighbour = forward ? edge.source : edge.target;
                if (neighbour != graph.boundary())
                    inputs.push_back({offset(order.place_of[neighbour]), semiring(edge.log_weight)});
            }
            add_state(inputs, graph.state_column[state], graph.n_states, graph.n_states + 1);
        }
        for (const Edge& edge : graph.starts()) add((forward ? entry : exit)[order.place_of[edge.target]], edge);
        for (const Edge& edge : graph.ends()) add((forward ? exit : entry)[order.place_of[edge.source]], edge);
    }

    static uint32_t offset(size_t cell) { return cell * sizeof(Value); }
    size_t n_states() const { return steps.size(); }
    size_t n_cells() const { return steps.size() + 1 + junction_ends.size(); }

    void add_state(const std::vector<Term>& inputs, int32_t column, size_t empty_cell, size_t first_junction) {
        Term only = inputs.size() == 1 ? inputs[0] : Term{offset(empty_cell), semiring(0)};
        if (inputs.size() > 1) {
            only.cell = offset(first_junction + junction_ends.size());
            terms.insert(terms.end(), inputs.begin(), inputs.end());
            junction_ends.push_back(terms.size());
        }
        steps.push_back({only.cell, offset(column), only.weight});
    }

    void add(Weight& total, const Edge& edge) const { total = Semiring::either(total, semiring(edge.log_weight)); }

    // For SumProduct: writes each junction's sum of cells of `column` to `junctions`.
    void sum_junctions(const Value* column, Value* junctions) const {
        const Term *first = terms.data(), *term = first;
        for (uint32_t end : junction_ends) {
            Value total = at(column, term[0].cell) * term[0].weight + at(column, term[1].cell) * term[1].weight;
            for (term += 2; term != first + end; ++term) total += at(column, term->cell) * term->weight;
            *junctions++ = total;
        }
    }
};

// Calls `visit(state, accumulator)` over a range, with two accumulators in turn to halve the latency.
template <class Accumulator, class Visit>
inline void alternate(size_t first, size_t last, Accumulator& even, Accumulator& odd, Visit visit) {
    size_t state = first;
    for (; state + 1 < last; state += 2) visit(state, even), visit(state + 1, odd);
    if (state < last) visit(state, even);
}

}  // namespace tmpredict::VARIANT
