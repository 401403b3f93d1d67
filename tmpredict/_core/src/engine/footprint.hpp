// The summed weight of the paths with a given footprint: a forward pass with the footprint's rounds in the lanes.
// An edge stays in its lane or moves one lane up. Sequences with few rounds share a vector; one with many has a
// window that slides over them.
//
// These paths are a subset of all paths, so each cell is scaled up at least as far as in the full forward
// pass, and that pass's bound on underflow holds here too.
//
// A very long sequence may be *pruned*: rounds are dropped that hold under 10^-12 of the weight in every
// state. Paths through a state share its future, so each drop costs at most 10^-12 of posterior probability.
#pragma once

#include "engine/forward.hpp"
#include "engine/shelves.hpp"

namespace tmpredict::VARIANT {

template <class A>
class RoundSweep {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;
    using Weight = typename A::Weight;

    // Writes each tenant's log weight. `usable` are the states that its rounds were found among.
    static void run(const Graph& graph, const Emissions& emissions, const std::vector<bool>& usable,
                    const std::vector<Tenant>& tenants, double* log_weight) {
        if (tenants.empty()) return;
        RoundSweep sweep(graph, emissions, usable, tenants);
        for (Shelf& shelf : fill_shelves(emissions.scores(), tenants, A::kLanes))
            sweep.sweep(std::move(shelf), log_weight);
    }

private:
    static constexpr int kLanes = A::kLanes;
    static constexpr float kNegligible = 1e-12f;

    RoundSweep(const Graph& graph, const Emissions& emissions, const std::vector<bool>& usable,
               const std::vector<Tenant>& tenants)
        : graph_(graph), emissions_(emissions), flow_(wire(usable, tenants)), spare_(flow_.n_cells()),
          weights_(emissions.stride()), row_(emissions.stride()) {}

    // Each crossing has a cell of its own, which holds its state's weight in the lanes where it may be taken.
    Wiring<SumProduct<A>> wire(const std::vector<bool>& usable, const std::vector<Tenant>& tenants) {
        std::vector<int32_t> states;
        place_of_.resize(graph_.n_states);
        for (int32_t state : StateOrder(graph_, 1).state_at)
            if (usable[state]) place_of_[state] = states.size(), states.push_back(state);
        n_states_ = states.size();
        for (const Tenant& tenant : tenants)
            for (const auto& [crossing, rounds] : tenant.rounds->crossings)
                if (number_of_.try_emplace(crossing, crossings_.size()).second)
                    crossings_.push_back({Sum{}, place_of_[crossing.state], crossing.next_round});

        Wiring<SumProduct<A>> wiring;
        wiring.own_cells = crossings_.size();
        for (int32_t state : states) {
            const int32_t label = graph_.state_label[state];
            auto& inputs = wiring.states.emplace_back().inputs;
            wiring.states.back().emission = graph_.state_column[state];
            for (const Edge& edge : graph_.incoming[state]) {
                if (!usable[edge.source]) continue;
                const Weight weight = weight_from_log<A>(edge.log_weight);
                if (graph_.state_label[edge.source] == label) inputs.push_back({place_of_[edge.source], weight});
                for (bool next_round : {false, true})
                    if (auto found = number_of_.find({edge.source, label, next_round}); found != number_of_.end())
                        inputs.push_back({n_states_ + found->second, weight});
            }
        }
        return wiring;
    }

    void sweep(Shelf shelf, double* log_weight) {
        const Scores& scores = emissions_.scores();
        const bool alone = shelf.size() == 1;
        prune_ = shelf[0].prune;
        open_gates(shelf);
        find_partners(shelf);
        first_round_ = 0;
        blocks_.clear();
        blocks_.emplace_back(flow_.n_cells(), Sum{});

        Int residues{}, last_residues{}, exponent{};
        for (const Tenant& tenant : shelf)
            for (int lane = tenant.first_lane; lane < kLanes; ++lane) {
                set_lane(residues, lane, scores.offsets[tenant.sequence]);
                set_lane(last_residues, lane, scores.offsets[tenant.sequence + 1] - 1);
            }
        typename A::Double log_offset{};
        add_to(log_offset, fetch(residues, alone));
        Sum largest = start(shelf);
        for (int64_t done = 1;; ++done) {
            for (; !shelf.empty() && scores.length(shelf.back().sequence) == done; shelf.pop_back()) {
                const Tenant& tenant = shelf.back();
                log_weight[tenant.sequence] = log_of_lane(total_of(tenant)) -
                                              lane(exponent, tenant.first_lane) * M_LN2 +
                                              lane(log_offset, tenant.first_lane);
            }
            if (shelf.empty()) return;
            if (done % 32 == 0) poll_interrupt(), narrow_window();
            residues = min(residues + 1, last_residues);
            add_to(log_offset, fetch(residues, alone));
            Sum scale = broadcast<Sum>(1.0f);
            if constexpr (A::kScaled) {
                for (Ints partner : partners_) largest = max(largest, permute(largest, partner));
                scale = rescaling_of<A>(largest);
                exponent += exponent_of<A>(scale);
            }
            largest = step(scale);
        }
    }

    void open_gates(const Shelf& shelf) {
        n_rounds_ = shelf.back().first_lane + shelf.back().rounds->count;
        gates_.assign(crossings_.size() * gate_stride(), Weight{});
        for (const Tenant& tenant : shelf)
            for (const auto& [crossing, rounds] : tenant.rounds->crossings)
                for (int32_t round : rounds)
                    gates_[number_of_[crossing] * gate_stride() + tenant.first_lane + round] = Weight(1);
    }

    // The permutations that bring each lane the largest value among its sequence's lanes, which share one scale.
    void find_partners(const Shelf& shelf) {
        partners_.clear();
        for (const Tenant& tenant : shelf) {
            const int width = std::min(tenant.rounds->count, kLanes);
            for (size_t k = 0; 1 << k < width; ++k) {
                if (k == partners_.size()) partners_.push_back(lane_numbers());
                for (int lane = 0; lane < width; ++lane)
                    partners_[k][tenant.first_lane + lane] = tenant.first_lane + (lane + (1 << k)) % width;
            }
        }
    }

    auto fetch(Int residues, bool alone) {
        int32_t rows[kLanes] = {};
        for (int k = 0; k < (alone ? 1 : kLanes); ++k) rows[k] = emissions_.scores().index[lane(residues, k)];
        if constexpr (kLanes > 1)
            if (alone) {
                const float best = emissions_.fetch(rows, row_.data());
                for (int32_t c = 0; c < graph_.n_columns; ++c) weights_[c] = splat(row_[c]);
                return splat(best);
            }
        return emissions_.fetch(rows, weights_.data());
    }

    // Like `step`, returns the largest cell of each lane.
    Sum start(const Shelf& shelf) {
        Sum largest{};
        for (const Tenant& tenant : shelf)
            for (const Edge& edge : tenant.rounds->starts) {
                Sum weight{}, &cell = blocks_[0][place_of_[edge.target]];
                set_lane(weight, tenant.first_lane, weight_from_log<A>(edge.log_weight));
                cell += weight * weights_[graph_.state_column[edge.target]];
                largest = max(largest, cell);
            }
        return largest;
    }

    Weight total_of(const Tenant& tenant) const {
        const size_t last = tenant.first_lane + tenant.rounds->count - 1 - first_round_;
        Weight total{};
        if (last / kLanes < blocks_.size())
            for (const Edge& edge : tenant.rounds->ends)
                total += lane(blocks_[last / kLanes][place_of_[edge.source]], last % kLanes) *
                         weight_from_log<A>(edge.log_weight);
        return total;
    }

    // One spare column is enough, because a block reads only itself and what the crossings carry.
    Sum step(Sum scale) {
        Sum largest{};
        for (size_t block = 0, end = blocks_.size(); block < blocks_.size(); ++block) {
            cross(block);
            largest = max(largest, advance(blocks_[block].data(), spare_.data(), scale));
            std::swap(blocks_[block], spare_);
            if (block + 1 == end && first_round_ + end * kLanes < n_rounds_ && spills())
                blocks_.emplace_back(flow_.n_cells(), Sum{});
        }
        return largest;
    }

    void cross(size_t block) {
        Sum *column = blocks_[block].data(), *cell = column + n_states_;
        const Weight* gate = gates_.data() + first_round_ + block * kLanes;
        const size_t stride = gate_stride();
        for (Gated& crossing : crossings_) {
            Sum value = column[crossing.place] * load_lanes(gate);
            if (crossing.next_round) {
                const Sum below = std::exchange(crossing.carry, value);
                value = moved<kLanes - 1>(block ? below : Sum{}, value);
            }
            *cell++ = value, gate += stride;
        }
    }

    [[gnu::noinline]] Sum advance(Sum* previous, Sum* next, Sum scale) const {
        Sum largest[2] = {};
        auto visit = [&](size_t k, Sum value, Sum emission, int turn) {
            next[k] = value *= emission;
            if constexpr (A::kScaled) largest[turn] = max(largest[turn], value);
        };
        flow_.advance(previous, weights_.data(), scale, sum_terms, visit, do_nothing);
        return max(largest[0], largest[1]);
    }

    // Whether weight leaves the last lane of the block just done.
    bool spills() const {
        return std::any_of(crossings_.begin(), crossings_.end(), [&](const Gated& crossing) {
            return crossing.next_round && matters(lane(crossing.carry, kLanes - 1), crossing.carry);
        });
    }

    void narrow_window() {
        if (blocks_.size() > 1 && !matters_anywhere([&](int32_t k) { return largest_of(blocks_.back()[k]); }))
            blocks_.pop_back();
        while (first_round_ + kLanes < n_rounds_ &&
               !matters_anywhere([&](int32_t k) { return lane(blocks_[0][k], 0); })) {
            for (size_t block = 0; block < blocks_.size(); ++block)
                for (int32_t k = 0; k < n_states_; ++k)
                    blocks_[block][k] =
                        moved<1>(blocks_[block][k], block + 1 < blocks_.size() ? blocks_[block + 1][k] : Sum{});
            ++first_round_;
            if (first_round_ + (blocks_.size() - 1) * kLanes >= n_rounds_) blocks_.pop_back();  // past the last round
        }
    }

    template <class PartOf>
    bool matters_anywhere(PartOf part_of) const {
        for (int32_t k = 0; k < n_states_; ++k) {
            Sum all{};
            for (size_t block = 0; prune_ && block < blocks_.size(); ++block) all = max(all, blocks_[block][k]);
            if (matters(part_of(k), all)) return true;
        }
        return false;
    }

    bool matters(Weight part, Sum all) const {
        return part > Weight{} && (!prune_ || part > largest_of(all) * Weight(kNegligible));
    }

    size_t gate_stride() const { return n_rounds_ + kLanes; }

    static Weight largest_of(Sum value) {
        if constexpr (kLanes > 1) return largest_lane(value);
        else return value;
    }

    static Sum load_lanes(const Weight* from) {
        if constexpr (kLanes > 1) return load(from);
        else return *from;
    }

    // The lanes of `low` and then `high`, read from lane `kFirst` on.
    template <int kFirst>
    static Sum moved(Sum low, Sum high) {
        if constexpr (kLanes > 1) return window<kFirst>(low, high, std::make_index_sequence<kWidth>());
        else return kFirst ? high : low;
    }

    struct Gated {
        Sum carry;  // its value in the block below
        int32_t place;
        bool next_round;
    };

    const Graph& graph_;
    const Emissions& emissions_;
    std::vector<int32_t> place_of_;
    int32_t n_states_;
    std::map<Crossing, int32_t> number_of_;
    std::vector<Gated> crossings_;
    Flow<SumProduct<A>> flow_;
    Buffer<Sum> spare_, weights_;
    Buffer<float> row_;
    // Of the shelf in hand.
    bool prune_ = false;
    size_t n_rounds_ = 0, first_round_ = 0;
    std::vector<Weight> gates_;  // [crossings, rounds]: 1 where it may be taken
    std::vector<Ints> partners_;
    std::vector<Buffer<Sum>> blocks_;  // the window: a column for each vector of rounds
};

}  // namespace tmpredict::VARIANT
