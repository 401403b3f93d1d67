// The summed weight of the paths with a given footprint (Brown and Truszkowski): a forward pass over
// pairs of a state and a place in the footprint.
//
// Short footprints recur, so their sequences share a product graph and fill the lanes. A long one puts its
// places in the lanes instead. It is cut into *rounds*, runs of rising label index, so that a label occurs
// once a round at most; an edge then stays in its lane or moves one lane up.
//
// These paths are a subset of all paths, so each cell is scaled up at least as far as in the full forward
// pass, and that pass's bound on underflow holds here too.
//
// A very long sequence may be *pruned*: rounds are dropped that hold under 10^-12 of the weight in every
// state. Paths through a state share its future, so each drop costs at most 10^-12 of posterior probability.
#pragma once

#include <map>
#include <set>

#include "engine/forward.hpp"

namespace tmpredict::VARIANT {

using Footprint = std::vector<uint8_t>;

inline Footprint footprint_of(const uint8_t* first, const uint8_t* last) {
    Footprint footprint;
    std::unique_copy(first, last, std::back_inserter(footprint));
    return footprint;
}

inline int32_t count_rounds(const Footprint& footprint) {
    int32_t rounds = 1;
    for (size_t k = 1; k < footprint.size(); ++k) rounds += footprint[k] < footprint[k - 1];
    return rounds;
}

inline Graph footprint_graph(const Graph& graph, const Footprint& footprint) {
    const int32_t places = footprint.size();
    std::vector<std::vector<int32_t>> copy(places + 1, std::vector<int32_t>(graph.n_states + 1, -1));
    std::vector<int32_t> columns, sources, targets;
    std::vector<double> log_weights;
    for (int32_t place = 0; place < places; ++place)
        for (int32_t state = 0; state < graph.n_states; ++state)
            if (graph.state_label[state] == footprint[place])
                copy[place][state] = columns.size(), columns.push_back(graph.state_column[state]);
    auto join = [&](int32_t source, int32_t target, const Edge& edge) {
        sources.push_back(source), targets.push_back(target), log_weights.push_back(edge.log_weight);
    };
    for (const Edge& edge : graph.starts())
        if (copy[0][edge.target] >= 0) join(-1, copy[0][edge.target], edge);
    for (int32_t place = 0; place < places; ++place)
        for (int32_t state = 0; state < graph.n_states; ++state) {
            if (copy[place][state] < 0) continue;
            for (const Edge& edge : graph.outgoing[state]) {
                int32_t target = std::max(copy[place][edge.target], copy[place + 1][edge.target]);
                bool ends = edge.target == graph.boundary() && place == places - 1;
                if (target >= 0 || ends) join(copy[place][state], target, edge);
            }
        }
    return Graph(sources.data(), targets.data(), log_weights.data(), sources.size(), columns, graph.column_label,
                 graph.n_labels);
}

template <class A>
class RoundSweep {
public:
    using Sum = typename A::Sum;
    using Weight = typename A::Weight;

    RoundSweep(const Graph& graph, const Footprint& footprint)
        : graph_(graph), footprint_(footprint), last_round_(count_rounds(footprint) - 1),
          n_blocks_(last_round_ / A::kLanes + 1) {
        std::set<uint8_t> labels(footprint.begin(), footprint.end());
        place_of_.assign(graph.n_states, -1);
        for (int32_t state : StateOrder(graph).state_at)
            if (labels.count(graph.state_label[state])) place_of_[state] = states_.size(), states_.push_back(state);
        for (size_t k = 1, round = 0; k < footprint.size(); ++k) {
            round += footprint[k] < footprint[k - 1];
            std::vector<Sum>& gate = gates_[{footprint[k - 1], footprint[k]}];
            gate.resize(n_blocks_);
            set_lane(gate[round / A::kLanes], round % A::kLanes, Weight(1));
        }
        plan();
    }

    double log_weight(const Emissions& emissions, int32_t sequence, bool prune) {
        const Scores& scores = emissions.scores();
        // One spare column is enough, because a block reads only itself and `carries_`.
        const size_t cells = flow_.n_cells();
        std::vector<Sum> storage((n_blocks_ + 1) * cells), scaled(scores.n_columns);
        std::vector<Sum*> blocks(n_blocks_);
        for (size_t block = 0; block < n_blocks_; ++block) blocks[block] = &storage[block * cells];
        Sum* spare = &storage[n_blocks_ * cells];
        std::vector<Weight> weights(emissions.stride());

        int32_t residue = scores.offsets[sequence];
        emissions.fetch(&residue, weights.data());
        Sum largest{};
        for (const Edge& edge : graph_.starts())
            if (graph_.state_label[edge.target] == footprint_.front()) {
                Sum value{};
                set_lane(value, 0, weight_from_log<A>(edge.log_weight) * weights[graph_.state_column[edge.target]]);
                blocks[0][place_of_[edge.target]] += value;
                largest = max(largest, blocks[0][place_of_[edge.target]]);
            }

        // Only the blocks in [first, last) hold any weight.
        size_t first = 0, last = 1;
        int64_t exponent = 0;
        while (++residue < scores.offsets[sequence + 1]) {
            if ((residue - scores.offsets[sequence]) % 32 == 0) {
                poll_interrupt();
                while (last - first > 1 && is_negligible(blocks, first, last, prune)) ++first;
            }
            emissions.fetch(&residue, weights.data());
            Weight scale(1);
            if constexpr (A::kScaled) {
                scale = rescaling_of<Single>(largest_lane(largest));
                exponent += exponent_of<Single>(scale);
            }
            for (size_t c = 0; c < scaled.size(); ++c) scaled[c] = broadcast<Sum>(weights[c] * scale);
            largest = Sum{};
            std::fill(carries_.begin(), carries_.end(), Sum{});
            for (size_t block = first, end = last; block < last; ++block) {
                largest = max(largest, advance(block, blocks[block], spare, scaled.data()));
                std::swap(blocks[block], spare);
                if (block + 1 == end && end < n_blocks_ && spills(prune)) ++last;
            }
        }

        Weight total{};
        for (const Edge& edge : graph_.ends())
            if (graph_.state_label[edge.source] == footprint_.back())
                total += lane(blocks.back()[place_of_[edge.source]], last_round_ % A::kLanes) *
                         weight_from_log<A>(edge.log_weight);
        return log_of_lane(total) - exponent * M_LN2 + emissions.log_offset(sequence);
    }

private:
    using Inputs = typename Flow<SumProduct<A>>::Inputs;
    static constexpr float kNegligible = 1e-12f;

    // The edges from one other label into a state.
    struct Crossing {
        Inputs inputs;
        const Sum* gate;  // by block: 1 in the rounds where the footprint makes this step
        bool next_round;
    };

    static Weight largest_of(Sum value) {
        if constexpr (A::kScaled) return largest_lane(value);
        else return value;
    }

    // Whether the first of the blocks in use can be dropped.
    bool is_negligible(const std::vector<Sum*>& blocks, size_t first, size_t last, bool prune) const {
        for (size_t state = 0; state < states_.size(); ++state) {
            Sum others{};
            for (size_t block = first + 1; prune && block < last; ++block) others = max(others, blocks[block][state]);
            if (largest_of(blocks[first][state]) > largest_of(others) * Weight(kNegligible)) return false;
        }
        return true;
    }

    // The crossings are the flow's "own cells".
    void plan() {
        std::vector<Inputs> inputs;
        std::vector<int32_t> columns;
        for (int32_t state : states_) {
            uint8_t label = graph_.state_label[state];
            std::map<uint8_t, Inputs> by_label;
            for (const Edge& edge : graph_.incoming[state])
                if (edge.source != graph_.boundary() && place_of_[edge.source] >= 0)
                    by_label[graph_.state_label[edge.source]].push_back(
                        {place_of_[edge.source], weight_from_log<A>(edge.log_weight)});
            inputs.push_back(by_label[label]);
            columns.push_back(graph_.state_column[state]);
            for (auto& [source, from_source] : by_label)
                if (auto gate = gates_.find({source, label}); gate != gates_.end()) {
                    inputs.back().push_back({int32_t(states_.size() + 1 + crossings_.size()), Weight(1)});
                    crossings_.push_back({from_source, gate->second.data(), label < source});
                }
        }
        flow_.lay_out(inputs, columns, crossings_.size());
        carries_.resize(crossings_.size());
    }

    // Whether weight leaves the last lane of the block just done.
    bool spills(bool prune) const {
        return std::any_of(carries_.begin(), carries_.end(), [=](const Sum& carry) {
            return lane(carry, A::kLanes - 1) > (prune ? largest_of(carry) * Weight(kNegligible) : Weight{});
        });
    }

    // Returns the largest cell of each lane.
    Sum advance(size_t block, Sum* __restrict previous, Sum* __restrict next, const Sum* scaled) {
        Sum* cell = previous + states_.size() + 1;
        Sum* carry = carries_.data();
        for (const Crossing& crossing : crossings_) {
            Sum value{};
            for (const auto& input : crossing.inputs) value = multiply_add(previous[input.cell], input.weight, value);
            if (crossing.next_round) {
                std::swap(*carry, value);
                if constexpr (A::kScaled) value = window<kWidth - 1>(value, *carry, std::make_index_sequence<kWidth>());
            }
            *cell++ = value * crossing.gate[block];
            ++carry;
        }
        flow_.sum_junctions(previous);
        const auto* sources = flow_.sources.data();
        Sum even{}, odd{};
        for (const auto& run : flow_.runs) {
            const Sum emission = flow_.read(scaled, run.emission);
            alternate(run.first, run.last, even, odd, [&](size_t state, Sum& largest) {
                next[state] = flow_.read(previous, sources[state]) * emission;
                if constexpr (A::kScaled) largest = max(next[state], largest);
            });
        }
        return max(even, odd);
    }

    const Graph& graph_;
    const Footprint& footprint_;
    std::vector<int32_t> states_, place_of_;  // only the states with a label of the footprint
    int32_t last_round_;
    size_t n_blocks_;
    std::map<std::pair<uint8_t, uint8_t>, std::vector<Sum>> gates_;
    std::vector<Crossing> crossings_;
    std::vector<Sum> carries_;
    Flow<SumProduct<A>> flow_;
};

}  // namespace tmpredict::VARIANT
