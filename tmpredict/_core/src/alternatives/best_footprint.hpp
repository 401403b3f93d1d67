// The most probable footprint, by branch and bound over its prefixes. The probability that a footprint begins
// with a prefix bounds that of every footprint with this prefix, and follows from a forward pass over the
// prefix's last run and the backward values of the whole graph.
//
// Labels whose posterior at a residue is negligible are left out there, which saves most of the work.
#pragma once

#include "alternatives/graph_by_label.hpp"
#include "alternatives/protein.hpp"

namespace tmpredict {

struct BestFootprint {
    double probability = 0;
    std::vector<uint8_t> labels;     // empty if no footprint beat the one to beat
    std::vector<int32_t> low, high;  // for each border, the range in which the next run may start
};

class FootprintSearch {
public:
    static constexpr double kNegligible = 1e-6;

    explicit FootprintSearch(const Graph& graph) : graph_(graph), n_states_(graph.n_states), n_labels_(graph.n_labels) {}

    // `posteriors` is [residues, labels]. The search stops after about `max_sweeps` times the work of one pass.
    BestFootprint run(const Scores& scores, int64_t sequence, const float* posteriors, double to_beat, double max_sweeps) {
        length_ = scores.length(sequence);
        n_columns_ = scores.n_columns;
        best_ = BestFootprint();
        best_.probability = to_beat;
        steps_left_ = max_sweeps * length_ * n_states_;
        backward(scores, sequence, posteriors);

        std::vector<Prefix> waiting(n_labels_);
        double total = 0;
        for (int state = 0; state < n_states_; ++state) total += graph_.start[state] * onward(0)[state];
        if (!(total > 0 && std::isfinite(total))) return best_;  // past the range of doubles
        for (int state = 0; state < n_states_; ++state) enter(waiting[graph_.label[state]], 0, state, graph_.start[state] / total);
        keep_hopeful(waiting, 0, 0);

        std::vector<Run> runs;
        while (!waiting.empty() && steps_left_ > 0) {
            const Prefix prefix = std::move(waiting.back());
            waiting.pop_back();
            if (prefix.probability <= best_.probability) continue;
            runs.resize(prefix.depth);
            runs.push_back({graph_.label[prefix.entries[0].state], prefix.entries[0].position, prefix.entries.back().position});
            const size_t first_child = waiting.size();
            waiting.resize(first_child + n_labels_);
            const double complete = sweep(prefix, &waiting[first_child]);
            if (complete > best_.probability) record(runs, complete);
            keep_hopeful(waiting, first_child, runs.size());
            poll_interrupt();
        }
        return best_;
    }

private:
    using Range = GraphByLabel::Range;
    using Step = GraphByLabel::Step;

    // Weight that reaches a state, before its emission. Times `onward` it is a probability.
    struct Entry {
        int32_t position, state;
        double weight;
    };
    // A footprint's first runs, as the ways into the last of them, in the order of position.
    struct Prefix {
        std::vector<Entry> entries;
        double probability = 0;
        size_t depth = 0;  // the runs before the last
    };
    struct Run {
        int32_t label, first_start, last_start;
    };

    // The emission at this position and all that follows, scaled so that the largest of the next position is 1.
    double* onward(int position) { return &onward_[size_t(position) * n_states_]; }
    double* emissions(int position) { return &emissions_[size_t(position) * n_columns_]; }

    void backward(const Scores& scores, int64_t sequence, const float* posteriors) {
        onward_.resize(std::max(onward_.size(), size_t(length_) * n_states_));
        emissions_.resize(std::max(emissions_.size(), size_t(length_) * n_columns_));
        double scale = 1;
        for (int position = length_ - 1; position >= 0; --position) {
            poll_at(position);
            const float* log_emissions = scores.at(sequence, position);
            const float* likely = posteriors + size_t(position) * n_labels_;
            float top = -HUGE_VALF;
            for (int k = 0; k < n_labels_; ++k)
                if (likely[k] >= kNegligible)
                    for (int column : graph_.labels[k].columns) top = std::max(top, log_emissions[column]);
            double* here = onward(position);
            double* emitted = emissions(position);
            double largest = 0;
            for (int k = 0; k < n_labels_; ++k) {
                const auto& [states, columns] = graph_.labels[k];
                if (likely[k] < kNegligible) {
                    std::fill(here + states.first, here + states.stop, 0.0);
                    for (int column : columns) emitted[column] = 0;
                    continue;
                }
                for (int column : columns) emitted[column] = scale * quick_exp(log_emissions[column] - top);
                if (position + 1 < length_) step_back(states, onward(position + 1), here);
                else std::copy(graph_.end.data() + states.first, graph_.end.data() + states.stop, here + states.first);
                largest = std::max(largest, emit(states, emitted, here));
            }
            scale = largest > 1e-300 ? 1 / largest : 0;
        }
    }

    static double quick_exp(float x) { return x > -80 ? std::exp(x) : std::exp(double(x)); }

    void step_back(Range states, const double* __restrict next, double* __restrict here) const {
        const double* to_next = graph_.to_next.data();
        for (int state = states.first; state + 1 < states.stop; ++state) here[state] = to_next[state] * next[state + 1];
        if (states.first < states.stop) here[states.stop - 1] = 0;
        for (const auto* steps : {&graph_.within, &graph_.leaving}) {
            const auto [first, last] = steps->from(states);
            for (const Step* step = first; step != last;) {
                const int source = step->source;
                double sum = 0;
                for (; step != last && step->source == source; ++step) sum += step->weight * next[step->target];
                here[source] += sum;
            }
        }
    }

    // Multiplies in the emissions, and returns the largest product.
    double emit(Range states, const double* __restrict emitted, double* __restrict values) const {
        const int32_t* column = graph_.column.data();
        double of_even = 0;  // two chains, for a shorter latency
        double of_odd = 0;
        int state = states.first;
        for (; state + 1 < states.stop; state += 2) {
            of_even = std::max(of_even, values[state] *= emitted[column[state]]);
            of_odd = std::max(of_odd, values[state + 1] *= emitted[column[state + 1]]);
        }
        if (state < states.stop) of_even = std::max(of_even, values[state] *= emitted[column[state]]);
        return std::max(of_even, of_odd);
    }

    void enter(Prefix& prefix, int position, int state, double weight) {
        const double probability = weight * onward(position)[state];
        if (!(probability > kNegligible * kNegligibleShare)) return;
        prefix.entries.push_back({position, state, weight});
        prefix.probability += probability;
    }

    // Follows the prefix's last run. Returns the probability that the footprint ends with it, and enters what
    // leaves it into `children`, one for each label.
    double sweep(const Prefix& prefix, Prefix* children) {
        const Range states = reach_of(prefix);
        const auto within = graph_.within.from(states);
        const auto leaving = graph_.leaving.from(states);
        const double* to_next = graph_.to_next.data();
        const int32_t* column = graph_.column.data();
        forward_.assign(n_states_ + 1, 0);
        emitting_.resize(n_states_);
        double* __restrict forward = forward_.data();
        double* __restrict emitting = emitting_.data();
        auto entry = prefix.entries.begin();
        for (int position = entry->position;; ++position) {
            for (; entry != prefix.entries.end() && entry->position == position; ++entry)
                forward[entry->state] += entry->weight;
            const double* here = onward(position);
            const double* emitted = emissions(position);
            double remaining = 0;
            for (int state = states.first; state < states.stop; ++state) {
                remaining += forward[state] * here[state];
                // A state without a future could otherwise grow out of range.
                emitting[state] = here[state] > 0 ? forward[state] * emitted[column[state]] : 0;
            }
            steps_left_ -= states.stop - states.first;
            if (position + 1 == length_) return remaining;
            if (remaining > kNegligible * kNegligibleShare) {
                forward[states.first] = 0;
                for (int state = states.first; state < states.stop; ++state)
                    forward[state + 1] = to_next[state] * emitting[state];
                for (const Step& step : within) forward[step.target] += step.weight * emitting[step.source];
                for (const Step& step : leaving)
                    enter(children[graph_.label[step.target]], position + 1, step.target,
                          step.weight * emitting[step.source]);
            } else if (entry == prefix.entries.end()) {
                return 0;
            } else {
                std::fill(forward + states.first, forward + states.stop, 0.0);
                position = entry->position - 1;
            }
        }
    }

    // Holds every state that the prefix's last run can be in.
    Range reach_of(const Prefix& prefix) const {
        Range states = graph_.reach[prefix.entries[0].state];
        for (const Entry& entry : prefix.entries) {
            const Range& reach = graph_.reach[entry.state];
            states = {std::min(states.first, reach.first), std::max(states.stop, reach.stop)};
        }
        return states;
    }

    // Of the prefixes from `first` on, keeps those that may still win, the likeliest last.
    void keep_hopeful(std::vector<Prefix>& waiting, size_t first, size_t depth) const {
        auto is_hopeless = [&](const Prefix& prefix) { return !(prefix.probability > best_.probability); };
        waiting.erase(std::remove_if(waiting.begin() + first, waiting.end(), is_hopeless), waiting.end());
        std::stable_sort(waiting.begin() + first, waiting.end(), [](auto& a, auto& b) { return a.probability < b.probability; });
        for (size_t k = first; k < waiting.size(); ++k) waiting[k].depth = depth;
    }

    void record(const std::vector<Run>& runs, double probability) {
        best_ = BestFootprint();
        best_.probability = probability;
        for (const Run& run : runs) best_.labels.push_back(run.label);
        for (size_t k = 1; k < runs.size(); ++k) {
            best_.low.push_back(runs[k].first_start);
            best_.high.push_back(std::max(runs[k].last_start, k > 1 ? best_.high.back() : 0));
        }
    }

    static constexpr double kNegligibleShare = 0.1;  // a label's posterior is spread over its states

    const GraphByLabel graph_;
    const int n_states_, n_labels_;

    int length_ = 0;
    int n_columns_ = 0;
    std::vector<double> onward_, emissions_, forward_, emitting_;
    double steps_left_ = 0;
    BestFootprint best_;
};

}  // namespace tmpredict
