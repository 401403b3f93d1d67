// The edges of a graph, laid out for one direction of a sweep.
//
// Most states of a topology grammar lie in chains: one neighbour, by an edge of weight 1. The others get a
// *junction*: a spare cell of the column, filled first. The main loop then reads one cell a state, and
// needs no weight and no branch.
// A column is [states, an empty pack, the caller's own cells, junctions].
#pragma once

#include <numeric>

#include "common/buffer.hpp"
#include "engine/packs.hpp"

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
    static constexpr int kPack = A::kPack;
    using Cell = typename A::Sum;
    using Weight = typename A::Weight;
    Weight operator()(double log_weight) const { return weight_from_log<A>(log_weight); }
    static Weight either(Weight a, Weight b) { return a + b; }
};

template <class A>
struct MaxPlus {
    static constexpr int kPack = A::kPack;
    using Cell = typename A::Real;
    using Weight = typename A::Scalar;
    bool weighted;  // else every edge that exists is free
    Weight operator()(double log_weight) const {
        return log_weight == kLogZero ? -HUGE_VALF : weighted ? std::max<double>(log_weight, -1e30) : 0;
    }
    static Weight either(Weight a, Weight b) { return std::max(a, b); }
};

enum class Direction { kForward, kBackward };
enum class EmissionsBy { kColumn, kState };

template <class Semiring>
class Flow : public Packs<typename Semiring::Cell, typename Semiring::Weight, Semiring::kPack> {
public:
    static constexpr int kPack = Semiring::kPack;
    using Cell = typename Semiring::Cell;
    using Weight = typename Semiring::Weight;
    using Pack = typename Packs<Cell, Weight, kPack>::Pack;
    using Factor = typename Packs<Cell, Weight, kPack>::Factor;
    using Source = typename Packs<Cell, Weight, kPack>::Source;

    struct Input {
        int32_t cell;
        Weight weight;
    };
    using Inputs = std::vector<Input>;
    struct Term {
        Factor weight;
        Source source;
    };
    // Packs that read the same emissions.
    struct Run {
        Source emission;
        uint32_t first, last;
    };

    std::vector<int32_t> cell_read_by;    // for each state
    std::vector<Inputs> junctions;        // by rising number of inputs
    std::vector<Weight> entry, exit;      // for each state, its weight as the first, and last, of a sweep
    std::vector<Source> sources;          // for each pack of states
    std::vector<Factor> packed_entry;     // likewise
    std::vector<Run> runs;

    Flow() = default;

    Flow(const Graph& graph, const StateOrder& order, Direction direction, Semiring weigh = {},
         EmissionsBy emissions_by = EmissionsBy::kColumn)
        : entry(graph.n_states, weigh(kLogZero)), exit(entry) {
        const bool forward = direction == Direction::kForward;
        std::vector<Inputs> inputs(graph.n_states);
        std::vector<int32_t> columns;
        for (int32_t state : order.state_at) {
            const int32_t place = order.place_of[state];
            columns.push_back(emissions_by == EmissionsBy::kState ? place : graph.state_column[state]);
            for (const Edge& edge : (forward ? graph.incoming : graph.outgoing)[state])
                if (int32_t neighbour = forward ? edge.source : edge.target; neighbour == graph.boundary())
                    entry[place] = Semiring::either(entry[place], weigh(edge.log_weight));
                else
                    inputs[place].push_back({order.place_of[neighbour], weigh(edge.log_weight)});
        }
        for (const Edge& edge : forward ? graph.ends() : graph.starts()) {
            Weight& weight = exit[order.place_of[forward ? edge.source : edge.target]];
            weight = Semiring::either(weight, weigh(edge.log_weight));
        }
        lay_out(inputs, columns, 0, weigh);
    }

    // `inputs` and `columns` give what each state reads, of the column before and of the emissions.
    void lay_out(const std::vector<Inputs>& inputs, std::vector<int32_t> columns, size_t own_cells,
                 Semiring weigh = {}) {
        const Input nothing{kNoCell, weigh(kLogZero)};
        const size_t padded = (inputs.size() + kPack - 1) / kPack * kPack;
        empty_cell_ = padded, first_junction_ = padded + kPack + own_cells;

        std::vector<size_t> branching;
        cell_read_by.assign(padded, empty_cell_);
        for (size_t state = 0; state < inputs.size(); ++state)
            if (inputs[state].size() == 1 && inputs[state][0].weight == weigh(0))
                cell_read_by[state] = inputs[state][0].cell;
            else if (!inputs[state].empty())
                branching.push_back(state);
        std::stable_sort(branching.begin(), branching.end(),
                         [&](size_t a, size_t b) { return inputs[a].size() < inputs[b].size(); });
        for (size_t state : branching) {
            cell_read_by[state] = first_junction_ + junctions.size();
            junctions.push_back(inputs[state]);
        }

        columns.resize(padded, columns.empty() ? 0 : columns.back());
        for (uint32_t first = 0, k = 0; first < padded; first += kPack, ++k) {
            sources.push_back(this->source(&cell_read_by[first]));
            if (kPack > 1 || k == 0 || columns[k] != columns[k - 1]) runs.push_back({this->source(&columns[first]), k, k});
            ++runs.back().last;
            Factor& weights = packed_entry.emplace_back(broadcast<Factor>(nothing.weight));
            for (size_t j = 0; j < kPack && first + j < entry.size(); ++j) set_lane(weights, j, entry[first + j]);
        }
        for (size_t first = 0; first < junctions.size(); first += kPack) {
            const size_t last = std::min(first + kPack, junctions.size());
            for (size_t rank = 0; rank < junctions[last - 1].size(); ++rank)
                terms_.push_back(pack([&](int k) {
                    return first + k < last && rank < junctions[first + k].size() ? junctions[first + k][rank] : nothing;
                }));
            const uint32_t degree = junctions[last - 1].size();
            if (degrees_.empty() || degrees_.back().degree != degree) degrees_.push_back({degree, 0});
            ++degrees_.back().count;
        }
    }

    size_t n_states() const { return entry.size(); }
    size_t empty_cell() const { return empty_cell_; }
    size_t first_junction() const { return first_junction_; }
    size_t n_cells() const { return first_junction_ + (junctions.size() + kPack - 1) / kPack * kPack; }

    // Calls `visit(terms, degree)` for each pack of junctions. The common degrees are constants, and unroll.
    template <class Visit>
    [[gnu::always_inline]] void for_each_junction(Visit visit) const {
        const Term* terms = terms_.data();
        for (const Degree& same : degrees_) {
            auto visit_all = [&, count = same.count](auto degree) __attribute__((always_inline)) {
                for (const Term* end = terms + size_t(count) * degree; terms != end; terms += degree) visit(terms, degree);
            };
            if (same.degree == 1) visit_all(std::integral_constant<uint32_t, 1>());
            else if (same.degree == 2) visit_all(std::integral_constant<uint32_t, 2>());
            else visit_all(same.degree);
        }
    }

    // For SumProduct: fills the junctions of a column from its other cells, counting up from `start`.
    void sum_junctions(Cell* column, Pack start = Pack()) const {
        Pack* junction = as_packs<Pack>(column + first_junction_);
        for_each_junction([&](const Term* terms, auto degree) {
            Pack total = start;
            const size_t count = degree;
#pragma GCC unroll 4
            for (size_t k = 0; k < count; ++k)
                total = multiply_add(this->read(column, terms[k].source), terms[k].weight, total);
            *junction++ = total;
        });
    }

private:
    template <class InputOf>
    Term pack(InputOf input_of) {
        int32_t cells[kPack];
        Factor weights{};
        for (int k = 0; k < kPack; ++k) cells[k] = input_of(k).cell, set_lane(weights, k, input_of(k).weight);
        return {weights, this->source(cells)};
    }

    struct Degree {
        uint32_t degree, count;
    };

    std::vector<Term> terms_;      // of all packs of junctions
    std::vector<Degree> degrees_;  // how many packs in a row have how many terms
    size_t empty_cell_ = 0, first_junction_ = 0;
};

}  // namespace tmpredict::VARIANT
