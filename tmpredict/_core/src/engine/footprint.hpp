// The summed weight of the paths with a given footprint: a forward pass with the footprint's layers in the lanes.
// An edge stays in its lane or moves one lane up. Sequences with few layers share a vector; one with many has a
// window that slides over them.
//
// These paths are a subset of all paths, so each cell is scaled up at least as far as in the full forward
// pass, and that pass's bound on underflow holds here too.
//
// A very long sequence may be *pruned*: layers are dropped that hold under 10^-12 of the weight in every
// state. Paths through a state share its future, so each drop costs at most 10^-12 of posterior probability.
#pragma once

#include "engine/forward.hpp"
#include "engine/bin_packing.hpp"

namespace tmpredict::VARIANT {

template <class A>
class FootprintSweep {
public:
    using Sum = typename A::Sum;
    using Int = typename A::Int;
    using Weight = typename A::Weight;

    // Writes each job's log weight. `usable` are the states that its layers were found among.
    static void run(const Graph& graph, const Emissions& emissions, const std::vector<bool>& usable,
                    const std::vector<Job>& jobs, double* log_weight) {
        if (jobs.empty()) return;
        FootprintSweep sweep(graph, emissions, usable, jobs);
        for (Bin& bin : first_fit_decreasing(emissions.scores(), jobs, A::kLanes))
            sweep.sweep(std::move(bin), log_weight);
    }

private:
    static constexpr int kLanes = A::kLanes;
    static constexpr float kNegligible = 1e-12f;

    FootprintSweep(const Graph& graph, const Emissions& emissions, const std::vector<bool>& usable,
               const std::vector<Job>& jobs)
        : graph_(graph),
          emissions_(emissions),
          recurrence_(make_transitions(usable, jobs)),
          spare_(recurrence_.n_cells()),
          weights_(emissions.stride()),
          row_(emissions.stride()) {}

    // The transitions among the usable states. Each label change has a cell of its own, which holds its state's weight
    // in the lanes where it may be taken.
    Transitions<SumProduct<A>> make_transitions(const std::vector<bool>& usable, const std::vector<Job>& jobs) {
        std::vector<int32_t> states;
        place_of_.resize(graph_.n_states);
        for (int32_t state : StateOrder(graph_, 1).state_at)
            if (usable[state]) {
                place_of_[state] = states.size();
                states.push_back(state);
            }
        n_states_ = states.size();
        for (const Job& job : jobs)
            for (const auto& [change, layers] : job.layers->changes)
                if (number_of_.try_emplace(change, changes_.size()).second)
                    changes_.push_back({Sum{}, place_of_[change.state], change.next_layer});

        Transitions<SumProduct<A>> transitions;
        transitions.extra_cells = changes_.size();
        for (int32_t state : states) {
            const int32_t label = graph_.state_label[state];
            auto& inputs = transitions.states.emplace_back().inputs;
            transitions.states.back().emission = graph_.state_column[state];
            for (const Edge& edge : graph_.incoming[state]) {
                if (!usable[edge.source]) continue;
                const Weight weight = weight_from_log<A>(edge.log_weight);
                if (graph_.state_label[edge.source] == label) inputs.push_back({place_of_[edge.source], weight});
                for (bool next_layer : {false, true})
                    if (auto found = number_of_.find({edge.source, label, next_layer}); found != number_of_.end())
                        inputs.push_back({n_states_ + found->second, weight});
            }
        }
        return transitions;
    }

    // The forward pass over one bin: writes the log weight of each of its jobs.
    void sweep(Bin bin, double* log_weight) {
        const Scores& scores = emissions_.scores();
        const bool alone = bin.size() == 1;
        prune_ = bin[0].prune;
        set_masks(bin);
        set_rotations(bin);
        first_layer_ = 0;
        blocks_.clear();
        blocks_.emplace_back(recurrence_.n_cells(), Sum{});

        Int residues{};
        Int last_residues{};
        Int exponent{};
        for (const Job& job : bin)
            for (int lane = job.first_lane; lane < kLanes; ++lane) {
                set_lane(residues, lane, scores.offsets[job.sequence]);
                set_lane(last_residues, lane, scores.offsets[job.sequence + 1] - 1);
            }
        typename A::Double log_offset{};
        add_to(log_offset, fetch(residues, alone));
        Sum largest = start(bin);
        for (int64_t done = 1;; ++done) {
            for (; !bin.empty() && scores.length(bin.back().sequence) == done; bin.pop_back()) {
                const Job& job = bin.back();
                log_weight[job.sequence] = log_of_lane(total_of(job)) -
                                              lane(exponent, job.first_lane) * M_LN2 +
                                              lane(log_offset, job.first_lane);
            }
            if (bin.empty()) return;
            if (done % 32 == 0) {
                poll_interrupt();
                narrow_window();
            }
            residues = min(residues + 1, last_residues);
            add_to(log_offset, fetch(residues, alone));
            Sum scale = broadcast<Sum>(1.0f);
            if constexpr (A::kScaled) {
                for (Ints rotation : rotations_) largest = max(largest, permute(largest, rotation));
                scale = rescaling_of<A>(largest);
                exponent += exponent_of<A>(scale);
            }
            largest = step(scale);
        }
    }

    // Marks, for each label change, the layers in which it may be taken.
    void set_masks(const Bin& bin) {
        n_layers_ = bin.back().first_lane + bin.back().layers->count;
        masks_.assign(changes_.size() * mask_stride(), Weight{});
        for (const Job& job : bin)
            for (const auto& [change, layers] : job.layers->changes)
                for (int32_t layer : layers)
                    masks_[number_of_[change] * mask_stride() + job.first_lane + layer] = Weight(1);
    }

    // Finds the permutations that bring each lane the largest value among its sequence's lanes, which share one scale.
    void set_rotations(const Bin& bin) {
        rotations_.clear();
        for (const Job& job : bin) {
            const int width = std::min(job.layers->count, kLanes);
            for (size_t k = 0; 1 << k < width; ++k) {
                if (k == rotations_.size()) rotations_.push_back(lane_numbers());
                for (int lane = 0; lane < width; ++lane)
                    rotations_[k][job.first_lane + lane] = job.first_lane + (lane + (1 << k)) % width;
            }
        }
    }

    // Loads the emissions of each lane's residue, and returns the score that they are relative to.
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

    // Computes the first column, and returns the largest cell of each lane.
    Sum start(const Bin& bin) {
        Sum largest{};
        for (const Job& job : bin)
            for (const Edge& edge : job.layers->starts) {
                Sum weight{};
                Sum& cell = blocks_[0][place_of_[edge.target]];
                set_lane(weight, job.first_lane, weight_from_log<A>(edge.log_weight));
                cell += weight * weights_[graph_.state_column[edge.target]];
                largest = max(largest, cell);
            }
        return largest;
    }

    // The scaled weight of the paths that end in a job's last layer.
    Weight total_of(const Job& job) const {
        const size_t last = job.first_lane + job.layers->count - 1 - first_layer_;
        Weight total{};
        if (last / kLanes < blocks_.size())
            for (const Edge& edge : job.layers->ends)
                total += lane(blocks_[last / kLanes][place_of_[edge.source]], last % kLanes) *
                         weight_from_log<A>(edge.log_weight);
        return total;
    }

    // Computes the next column of every block, and returns the largest cell of each lane. One spare column is enough,
    // because a block reads only itself and what the label changes carry.
    Sum step(Sum scale) {
        Sum largest{};
        for (size_t block = 0, end = blocks_.size(); block < blocks_.size(); ++block) {
            fill_change_cells(block);
            largest = max(largest, advance(blocks_[block].data(), spare_.data(), scale));
            std::swap(blocks_[block], spare_);
            if (block + 1 == end && first_layer_ + end * kLanes < n_layers_ && carries_out())
                blocks_.emplace_back(recurrence_.n_cells(), Sum{});
        }
        return largest;
    }

    // Gives each label change its state's weight, masked, and moved one lane up if it enters the next layer.
    void fill_change_cells(size_t block) {
        Sum* column = blocks_[block].data();
        Sum* cell = column + n_states_;
        const Weight* mask = masks_.data() + first_layer_ + block * kLanes;
        const size_t stride = mask_stride();
        for (ChangeCell& change : changes_) {
            Sum value = column[change.place] * load_lanes(mask);
            if (change.next_layer) {
                const Sum below = std::exchange(change.carry, value);
                value = moved<kLanes - 1>(block ? below : Sum{}, value);
            }
            *cell++ = value;
            mask += stride;
        }
    }

    [[gnu::noinline]] Sum advance(Sum* previous, Sum* next, Sum scale) const {
        Sum largest[2] = {};
        auto visit = [&](size_t k, Sum value, Sum emission, int parity) {
            next[k] = value *= emission;
            if constexpr (A::kScaled) largest[parity] = max(largest[parity], value);
        };
        recurrence_.advance(previous, weights_.data(), scale, sum_terms, visit, do_nothing);
        return max(largest[0], largest[1]);
    }

    // Whether weight leaves the last lane of the block just done.
    bool carries_out() const {
        return std::any_of(changes_.begin(), changes_.end(), [&](const ChangeCell& change) {
            return change.next_layer && matters(lane(change.carry, kLanes - 1), change.carry);
        });
    }

    // Drops layers that do not matter from both ends of the window.
    void narrow_window() {
        if (blocks_.size() > 1 && !matters_anywhere([&](int32_t k) { return largest_of(blocks_.back()[k]); }))
            blocks_.pop_back();
        while (first_layer_ + kLanes < n_layers_ &&
               !matters_anywhere([&](int32_t k) { return lane(blocks_[0][k], 0); })) {
            for (size_t block = 0; block < blocks_.size(); ++block)
                for (int32_t k = 0; k < n_states_; ++k)
                    blocks_[block][k] =
                        moved<1>(blocks_[block][k], block + 1 < blocks_.size() ? blocks_[block + 1][k] : Sum{});
            ++first_layer_;
            if (first_layer_ + (blocks_.size() - 1) * kLanes >= n_layers_) blocks_.pop_back();  // past the last layer
        }
    }

    // Whether `part_of(place)` matters in any state.
    template <class PartOf>
    bool matters_anywhere(PartOf part_of) const {
        for (int32_t k = 0; k < n_states_; ++k) {
            Sum all{};
            for (size_t block = 0; prune_ && block < blocks_.size(); ++block) all = max(all, blocks_[block][k]);
            if (matters(part_of(k), all)) return true;
        }
        return false;
    }

    // Whether `part` is above zero and, when pruning, not negligible beside the largest lane of `all`.
    bool matters(Weight part, Sum all) const {
        return part > Weight{} && (!prune_ || part > largest_of(all) * Weight(kNegligible));
    }

    size_t mask_stride() const { return n_layers_ + kLanes; }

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

    struct ChangeCell {
        Sum carry;  // its value in the block below
        int32_t place;
        bool next_layer;
    };

    const Graph& graph_;
    const Emissions& emissions_;
    std::vector<int32_t> place_of_;
    int32_t n_states_;
    std::map<LabelChange, int32_t> number_of_;
    std::vector<ChangeCell> changes_;
    Recurrence<SumProduct<A>> recurrence_;
    Buffer<Sum> spare_;
    Buffer<Sum> weights_;
    Buffer<float> row_;
    // Of the current bin.
    bool prune_ = false;
    size_t n_layers_ = 0;
    size_t first_layer_ = 0;
    std::vector<Weight> masks_;  // [label changes, layers]: 1 where it may be taken
    std::vector<Ints> rotations_;
    std::vector<Buffer<Sum>> blocks_;  // the window: a column for each vector of layers
};

}  // namespace tmpredict::VARIANT
