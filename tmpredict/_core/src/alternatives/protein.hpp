// One sequence on one graph, and the labellings of it that the algorithms of this module exchange.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "common/interrupt.hpp"
#include "common/problem.hpp"
#include "common/wide.hpp"

namespace tmpredict {

// Thrown before an algorithm takes more memory or time than the stated limits allow.
struct TooLarge : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Protein {
public:
    const Graph& graph;
    const int length;

    Protein(const Graph& graph, const Scores& scores, double max_cells, double max_steps)
        : graph(graph), length(scores.n_residues), scores_(scores), max_cells_(max_cells), max_steps_(max_steps) {
        require_match(graph, scores);
        require(scores.n_sequences == 1, "the scores must be those of one sequence");
        check_cells(double(length) * std::max(graph.n_states, graph.n_columns));
        weights_.resize(graph.n_edges);
        for (const std::vector<Edge>& edges : graph.incoming)
            for (const Edge& edge : edges) weights_[edge.id] = Wide::from_log(edge.log_weight);
    }

    // Both are indexed by column.
    const float* log_emissions(int position) const { return scores_.at(0, position); }
    const Wide* emissions(int position) const {
        if (emissions_.empty()) convert_emissions();
        return &emissions_[scores_.index[position] * scores_.n_columns];
    }

    Wide weight(const Edge& edge) const { return weights_[edge.id]; }

    // These throw TooLarge past the limits. A cell is at most 16 bytes; a step is about one multiplication and one
    // addition.
    void check_cells(double cells) const {
        if (cells > max_cells_) throw TooLarge("cells");
    }
    void check_steps(double steps) const {
        if (steps > max_steps_) throw TooLarge("steps");
    }

private:
    // On first use, since placing the borders of a footprint needs none. A protein belongs to one thread.
    [[gnu::noinline]] void convert_emissions() const {
        emissions_.reserve(scores_.n_rows * scores_.n_columns);
        for (int64_t cell = 0; cell < scores_.n_rows * scores_.n_columns; ++cell)
            emissions_.push_back(Wide::from_log(scores_.rows[cell]));
    }

    Scores scores_;
    double max_cells_, max_steps_;
    mutable std::vector<Wide> emissions_;
    std::vector<Wide> weights_;
};

// Polls for Ctrl-C at every 64th position, for loops whose iterations are too short to read the clock in each.
inline void poll_at(int position) {
    if (position % 64 == 0) poll_interrupt();
}

// A labelling as its runs: run g has the label footprint[g], and stops short of position ends[g].
struct Labelling {
    std::vector<uint8_t> footprint;
    std::vector<int32_t> ends;

    int runs() const { return footprint.size(); }
    int run_at(int position) const { return std::upper_bound(ends.begin(), ends.end(), position) - ends.begin(); }

    // Gives `label` to all positions from the present end up to `end`.
    void extend(uint8_t label, int end) {
        if (footprint.empty() || footprint.back() != label) {
            footprint.push_back(label);
            ends.push_back(end);
        }
        ends.back() = end;
    }

    // For tracebacks: trace each position from the last to the first, then reverse.
    void trace(uint8_t label, int position) {
        if (footprint.empty() || footprint.back() != label) {
            footprint.push_back(label);
            ends.push_back(position + 1);
        }
    }
    void reverse() {
        std::reverse(footprint.begin(), footprint.end());
        std::reverse(ends.begin(), ends.end());
    }
};

struct WeightedLabelling {
    double log_weight = kLogZero;
    Labelling labelling;
};

}  // namespace tmpredict
