// The recurrence from one column to the next, in two layouts with one interface: `StateRecurrence` takes a state at
// a time, and `PackRecurrence` a vector of the states of one sequence. Both give a state its inputs in the same order.
//
// `advance(previous, emissions, factor, merge, visit, end_run)` calls
//   merge(term, count, start)             to make one value from `term(0)`, `term(1)`...: a cell and its weight
//   visit(pack, value, emission, parity)  for each pack, with `factor` already in the emission. The parity is 0
//                                         or 1, so that two accumulators can halve a latency
//   end_run()                             in `StateRecurrence`, after each run of states that share an emission
#pragma once

#include "engine/transitions.hpp"

namespace tmpredict::VARIANT {

// The `merge` of SumProduct.
constexpr auto sum_terms = [](auto term, auto count, auto total) __attribute__((always_inline)) {
    for (size_t k = 0; k < count; ++k) {
        const auto [cell, weight] = term(k);
        total = multiply_add(cell, weight, total);
    }
    return total;
};

constexpr auto do_nothing = [](auto...) {};

// Calls `visit(index, parity)` over a range, with a parity of 0 and 1 in alternation.
template <class Visit>
[[gnu::always_inline]] inline void alternate(size_t first, size_t last, Visit visit) {
    size_t index = first;
    for (; index + 1 < last; index += 2) {
        visit(index, 0);
        visit(index + 1, 1);
    }
    if (index < last) visit(index, 0);
}

// Most states of a topology grammar lie in chains: one neighbour, by an edge of weight 1. The others get a
// *merge cell*: a spare cell of the column, filled first. The main loop then reads one cell a state, and needs no
// weight and no branch. A column is [states, the caller's extra cells, an empty cell, merge cells].
template <class Semiring>
class StateRecurrence {
public:
    using Cell = typename Semiring::Cell;
    using Weight = typename Semiring::Weight;
    using Pack = Cell;

    std::vector<Weight> entry;      // for each pack
    std::vector<uint32_t> degrees;  // the `count` of each call of `merge`

    explicit StateRecurrence(const Transitions<Semiring>& transitions)
        : empty_cell_(transitions.states.size() + transitions.extra_cells),
          nothing_(transitions.weigh(kLogZero)),
          floor_(transitions.weigh.floor) {
        std::vector<size_t> branching;
        for (const auto& state : transitions.states) {
            if (transitions.needs_merge(state)) branching.push_back(sources_.size());
            if (runs_.empty() || runs_.back().emission != state.emission) runs_.push_back({state.emission, 0});
            sources_.push_back(offset(state.inputs.empty() ? empty_cell_ : state.inputs[0].cell));
            runs_.back().end = sources_.size();
            entry.push_back(state.entry);
        }
        auto degree_of = [&](size_t place) { return uint32_t(transitions.states[place].inputs.size()); };
        std::stable_sort(branching.begin(), branching.end(),
                         [&](auto a, auto b) { return degree_of(a) < degree_of(b); });
        for (size_t place : branching) {
            sources_[place] = offset(n_cells());
            first_terms_.push_back(terms_.size());
            for (const auto& input : transitions.states[place].inputs)
                terms_.push_back({input.weight, offset(input.cell)});
            if (degrees.empty() || degrees.back() != degree_of(place)) groups_.push_back({degree_of(place), 0});
            groups_.back().end = terms_.size();
            degrees.push_back(degree_of(place));
        }
    }

    size_t n_cells() const { return empty_cell_ + 1 + degrees.size(); }
    static Cell largest(Pack pack) { return pack; }

    // Which call of `merge` serves a place; negative if none does.
    int32_t merge_of(int32_t place) const { return int32_t(sources_[place] / sizeof(Cell)) - empty_cell_ - 1; }
    // The cell that a place reads, as this term of its merge.
    int32_t source_of(int32_t place, int32_t term) const {
        const int32_t merge = merge_of(place);
        return (merge < 0 ? sources_[place] : terms_[first_terms_[merge] + term].source) / sizeof(Cell);
    }

    template <class Merge, class Visit, class EndRun>
    [[gnu::always_inline]] void advance(Cell* previous, const Cell* emissions, Cell factor, Merge merge, Visit visit,
                                        EndRun end_run) const {
        Cell* merge_cell = previous + empty_cell_;
        *merge_cell++ = broadcast<Cell>(nothing_);
        const Cell start = broadcast<Cell>(floor_);
        const Term* terms = terms_.data();
        for (const Group& group : groups_) {
            auto merge_all = [&, end = terms_.data() + group.end](auto degree) __attribute__((always_inline)) {
                auto term = [&](size_t k) { return std::pair(read(previous, terms[k].source), terms[k].weight); };
#pragma GCC unroll 2
                for (; terms != end; terms += degree) *merge_cell++ = merge(term, degree, start);
            };
            // The common degrees are constants, and unroll.
            if (group.degree == 1) merge_all(std::integral_constant<size_t, 1>());
            else if (group.degree == 2) merge_all(std::integral_constant<size_t, 2>());
            else if (group.degree == 3) merge_all(std::integral_constant<size_t, 3>());
            else merge_all(size_t(group.degree));
        }
        const uint32_t* sources = sources_.data();
        size_t first = 0;
        for (const Run& run : runs_) {
            const Cell emission = Semiring::times(emissions[run.emission], factor);
            alternate(first, run.end,
                      [&](size_t k, int parity) { visit(k, read(previous, sources[k]), emission, parity); });
            first = run.end;
            end_run();
        }
    }

private:
    struct Term {
        Weight weight;
        uint32_t source;
    };
    struct Group {
        uint32_t degree;  // the number of inputs of each of its merge cells
        uint32_t end;     // of its terms
    };
    struct Run {
        int32_t emission;
        uint32_t end;
    };

    // A cell's offset in bytes, which saves a shift for each load.
    static uint32_t offset(size_t cell) { return cell * sizeof(Cell); }
    static Cell read(const Cell* column, uint32_t offset) {
        return *reinterpret_cast<const Cell*>(reinterpret_cast<const char*>(column) + offset);
    }

    int32_t empty_cell_;
    Weight nothing_;
    Weight floor_;
    std::vector<uint32_t> sources_;
    std::vector<uint32_t> first_terms_;
    std::vector<Term> terms_;
    std::vector<Group> groups_;
    std::vector<Run> runs_;
};

// Hardware gathers are no faster than scalar loads. A term is therefore one vector of the column, permuted; in
// the lanes that want nothing of that vector, its weight is that of no path. A column is just the states.
template <class Semiring>
class PackRecurrence {
public:
    using Cell = float;
    using Pack = Floats;

    std::vector<Floats> entry;
    std::vector<uint32_t> degrees;

    explicit PackRecurrence(const Transitions<Semiring>& transitions) {
        const Floats nothing = splat(transitions.weigh(kLogZero));
        for (size_t first = 0; first < transitions.states.size(); first += kWidth) {
            const auto* states = &transitions.states[first];
            const int lanes = std::min<size_t>(kWidth, transitions.states.size() - first);
            Layout& pack = packs_.emplace_back(Layout{nothing, {}, uint32_t(terms_.size()), 0, 0});
            entry.push_back(nothing);
            for (int lane = 0; lane < lanes; ++lane) {
                entry.back()[lane] = states[lane].entry;
                pack.emissions[lane] = states[lane].emission;
                if (transitions.needs_merge(states[lane])) pack.start[lane] = transitions.weigh.floor;
            }
            auto [lowest, highest] =
                std::minmax_element(states, states + lanes, [](auto& a, auto& b) { return a.emission < b.emission; });
            pack.first_emission = lowest->emission / kWidth * kWidth;
            pack.last_emission = highest->emission;
            add_terms(states, lanes, nothing);
            degrees.push_back(terms_.size() - pack.first_term);
        }
    }

    size_t n_cells() const { return packs_.size() * kWidth; }
    static float largest(Pack pack) { return largest_lane(pack); }

    int32_t merge_of(int32_t place) const { return place / kWidth; }
    int32_t source_of(int32_t place, int32_t term) const {
        return terms_[packs_[place / kWidth].first_term + term].cells[place % kWidth];
    }

    template <class Merge, class Visit, class EndRun>
    [[gnu::always_inline]] void advance(const float* previous, const float* emissions, float factor, Merge merge,
                                        Visit visit, EndRun) const {
        const Term* terms = terms_.data();
        const uint32_t* vectors = vectors_.data();
        const uint32_t* degree = degrees.data();
        size_t k = 0;
        for (const Layout& pack : packs_) {
            auto term = [&](size_t t) {
                return std::pair(permute(load(previous + vectors[t]), terms[t].cells), terms[t].weights);
            };
            const size_t count = degree[k];
            if (count == 0) __builtin_unreachable();
            Floats emission = permute(load(emissions + pack.first_emission), pack.emissions);
            for (int32_t next = pack.first_emission + kWidth; next <= pack.last_emission; next += kWidth)
                emission = pack.emissions >= next ? permute(load(emissions + next), pack.emissions) : emission;
            visit(k++, merge(term, count, pack.start), Semiring::times(emission, factor), 0);
            terms += count;
            vectors += count;
        }
    }

private:
    struct Term {
        Ints cells;
        Floats weights;
    };
    struct Layout {
        Floats start;
        Ints emissions;
        uint32_t first_term;
        int32_t first_emission, last_emission;
    };

    // Appends the terms of one pack, one at least. Each takes the vector wanted by the lanes with most inputs to go.
    void add_terms(const typename Transitions<Semiring>::State* states, int lanes, Floats nothing) {
        size_t done[kWidth] = {};
        auto to_go = [&](int lane) { return states[lane].inputs.size() - done[lane]; };
        auto next_vector = [&](int lane) { return to_go(lane) ? states[lane].inputs[done[lane]].cell / kWidth : 0; };
        auto leader = [&] {
            int best = 0;
            for (int lane = 1; lane < lanes; ++lane) best = to_go(lane) > to_go(best) ? lane : best;
            return best;
        };
        do {
            const int32_t vector = next_vector(leader());
            Term& term = terms_.emplace_back(Term{Ints{}, nothing});
            vectors_.push_back(vector * kWidth);
            for (int lane = 0; lane < lanes; ++lane)
                if (to_go(lane) && next_vector(lane) == vector) {
                    const auto& input = states[lane].inputs[done[lane]++];
                    term.cells[lane] = input.cell;
                    term.weights[lane] = input.weight;
                }
        } while (to_go(leader()));
    }

    std::vector<Layout> packs_;
    std::vector<Term> terms_;
    std::vector<uint32_t> vectors_;  // for each term, its first cell
};

template <class Semiring>
using Recurrence = std::conditional_t<Semiring::kPack == 1, StateRecurrence<Semiring>, PackRecurrence<Semiring>>;

}  // namespace tmpredict::VARIANT
