// The most probable footprint, by branch and bound over its prefixes. The probability that a footprint begins
// with a prefix bounds that of every footprint with this prefix, and follows from a forward pass over the
// prefix's last run and the backward values of the whole graph.
//
// Labels whose posterior at a residue is negligible are left out there, which saves most of the work.
#pragma once

#include <numeric>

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

    explicit FootprintSearch(const Graph& graph)
        : n_states_(graph.n_states), n_labels_(graph.n_labels), labels_(graph.n_labels), place_(graph.n_states) {
        // States are renumbered, so that those of a label lie together.
        std::vector<int32_t> order(n_states_);
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return graph.state_label[a] < graph.state_label[b]; });
        for (int k = 0; k < n_states_; ++k) {
            place_[order[k]] = k;
            column_.push_back(graph.state_column[order[k]]);
            label_.push_back(graph.state_label[order[k]]);
            Label& label = labels_[label_[k]];
            if (label.first == label.stop) label.first = k;
            label.stop = k + 1;
        }
        for (int column = 0; column < graph.n_columns; ++column) labels_[graph.column_label[column]].columns.push_back(column);
        start_.resize(n_states_);
        end_.resize(n_states_);
        for (const Edge& edge : graph.starts()) start_[place_[edge.target]] += std::exp(edge.log_weight);
        for (int state : order) {
            for (const Edge& edge : graph.outgoing[state]) {
                const double weight = std::exp(edge.log_weight);
                if (edge.target == graph.boundary()) {
                    end_[place_[state]] += weight;
                    continue;
                }
                Label& label = labels_[graph.state_label[state]];
                const bool stays = graph.state_label[edge.target] == graph.state_label[state];
                (stays ? label.within : label.leaving).push_back({place_[state], place_[edge.target], weight});
            }
        }
    }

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
        for (int state = 0; state < n_states_; ++state) total += start_[state] * onward(0)[state];
        if (!(total > 0 && std::isfinite(total))) return best_;  // past the range of doubles
        for (int state = 0; state < n_states_; ++state) enter(waiting[label_[state]], 0, state, start_[state] / total);
        keep_hopeful(waiting, 0, 0);

        std::vector<Run> runs;
        while (!waiting.empty() && steps_left_ > 0) {
            const Prefix prefix = std::move(waiting.back());
            waiting.pop_back();
            if (prefix.probability <= best_.probability) continue;
            runs.resize(prefix.depth);
            runs.push_back({label_[prefix.entries[0].state], prefix.entries[0].position, prefix.entries.back().position});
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
    struct Step {
        int32_t source, target;
        double weight;
    };
    struct Label {
        int first = 0, stop = 0;
        std::vector<int> columns;
        std::vector<Step> within, leaving;
    };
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

    // The emission at this position and all that follows, scaled so that the largest is 1.
    double* onward(int position) { return &onward_[size_t(position) * n_states_]; }
    double* emissions(int position) { return &emissions_[size_t(position) * n_columns_]; }

    void backward(const Scores& scores, int64_t sequence, const float* posteriors) {
        onward_.assign(size_t(length_) * n_states_, 0);
        emissions_.assign(size_t(length_) * n_columns_, 0);
        for (int position = length_ - 1; position >= 0; --position) {
            poll_at(position);
            const float* log_emissions = scores.at(sequence, position);
            const float top = *std::max_element(log_emissions, log_emissions + n_columns_);
            const float* likely = posteriors + size_t(position) * n_labels_;
            double* here = onward(position);
            double* emitted = emissions(position);
            double largest = 0;
            for (int k = 0; k < n_labels_; ++k) {
                if (likely[k] < kNegligible) continue;
                const Label& label = labels_[k];
                if (position + 1 == length_) {
                    std::copy(&end_[0] + label.first, &end_[0] + label.stop, here + label.first);
                } else {
                    const double* next = onward(position + 1);
                    for (const Step& step : label.within) here[step.source] += step.weight * next[step.target];
                    for (const Step& step : label.leaving) here[step.source] += step.weight * next[step.target];
                }
                for (int column : label.columns) emitted[column] = std::exp(double(log_emissions[column]) - top);
                for (int state = label.first; state < label.stop; ++state)
                    largest = std::max(largest, here[state] *= emitted[column_[state]]);
            }
            const double scale = largest > 1e-300 ? 1 / largest : 0;
            for (int state = 0; state < n_states_; ++state) here[state] *= scale;
            for (int column = 0; column < n_columns_; ++column) emitted[column] *= scale;
        }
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
        const Label& label = labels_[label_[prefix.entries[0].state]];
        forward_.assign(n_states_, 0);
        following_.assign(n_states_, 0);
        auto entry = prefix.entries.begin();
        for (int position = entry->position;; ++position) {
            for (; entry != prefix.entries.end() && entry->position == position; ++entry) forward_[entry->state] += entry->weight;
            const double* here = onward(position);
            const double* emitted = emissions(position);
            double remaining = 0;
            for (int state = label.first; state < label.stop; ++state) {
                remaining += forward_[state] * here[state];
                // A state without a future could otherwise grow out of range.
                forward_[state] = here[state] > 0 ? forward_[state] * emitted[column_[state]] : 0;
                following_[state] = 0;
            }
            steps_left_ -= label.stop - label.first;
            if (position + 1 == length_) return remaining;
            if (remaining > kNegligible * kNegligibleShare) {
                for (const Step& step : label.within) following_[step.target] += step.weight * forward_[step.source];
                for (const Step& step : label.leaving)
                    enter(children[label_[step.target]], position + 1, step.target, step.weight * forward_[step.source]);
            } else if (entry == prefix.entries.end()) {
                return 0;
            } else {
                position = entry->position - 1;
            }
            forward_.swap(following_);
        }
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

    const int n_states_, n_labels_;
    std::vector<Label> labels_;
    std::vector<int32_t> place_, column_, label_;
    std::vector<double> start_, end_;

    int length_ = 0;
    int n_columns_ = 0;
    std::vector<double> onward_, emissions_, forward_, following_;
    double steps_left_ = 0;
    BestFootprint best_;
};

}  // namespace tmpredict
