// The k best paths, exactly, by lazy enumeration over one Viterbi table.
//
// Read from its end, any path but the best follows a better one (its parent), takes one edge that the parent
// did not, and then the best way back to the start. The table gives the cost of such a sidetrack at once. So each
// path that is reported offers its sidetracks as candidates, and only as many candidates are kept as paths are
// still wanted. Time O(n edges + k n degree), memory O(n states + k runs). Ties go to the earlier candidate.
#pragma once

#include <set>

#include "alternatives/protein.hpp"

namespace tmpredict {

class BestPaths {
public:
    BestPaths(const Protein& protein, size_t k)
        : protein_(protein), graph_(protein.graph), width_(graph_.n_states + 1), wanted_(k) {
        protein.check_steps(double(protein.length) * (graph_.n_edges + 4.0 * k));
        fill_table();
    }

    // The k best paths, or all there are, best first.
    std::vector<WeightedLabelling> enumerate() {
        const int end = graph_.boundary();
        offer({backpointer(protein_.length, end).log_weight, -1, protein_.length, end});
        std::vector<WeightedLabelling> paths;
        double runs = 0;
        while (!candidates_.empty()) {
            poll_interrupt();
            Sidetrack sidetrack = *candidates_.begin();
            candidates_.erase(candidates_.begin());
            --wanted_;
            Labelling labelling = trace_back(sidetrack, paths.size());
            if (sidetrack.parent >= 0) {
                const Labelling& parent = paths[sidetrack.parent].labelling;
                for (int run = parent.run_at(sidetrack.position + 1); run < parent.runs(); ++run)
                    labelling.extend(parent.footprint[run], parent.ends[run]);
            }
            protein_.check_cells(runs += labelling.runs());
            paths.push_back({sidetrack.log_weight, std::move(labelling)});
        }
        return paths;
    }

private:
    // The path that is in `state` at `position`, and the same as its parent after that.
    struct Sidetrack {
        double log_weight;
        int parent;
        int position;
        int state;
        bool operator<(const Sidetrack& other) const { return log_weight > other.log_weight; }
    };
    struct Backpointer {
        double log_weight = kLogZero;
        const Edge* edge = nullptr;
    };

    // For each state, the best weight of a path that has emitted all residues before `position` and is there.
    double* before(int position) { return &table_[size_t(position) * width_]; }

    // The last edge of the best path into `state` at `position`, and that path's weight before the emission.
    Backpointer backpointer(int position, int state) {
        Backpointer best;
        for (const Edge& edge : graph_.incoming[state])
            if (double weight = before(position)[edge.source] + edge.log_weight; weight > best.log_weight)
                best = {weight, &edge};
        return best;
    }

    void fill_table() {
        table_.assign(size_t(protein_.length + 1) * width_, kLogZero);
        before(0)[graph_.boundary()] = 0;
        for (int position = 0; position < protein_.length; ++position) {
            poll_at(position);
            const float* emissions = protein_.log_emissions(position);
            for (int state = 0; state < graph_.n_states; ++state)
                before(position + 1)[state] =
                    backpointer(position, state).log_weight + emissions[graph_.state_column[state]];
        }
    }

    // Keeps a candidate if it is among the best `wanted_`.
    void offer(const Sidetrack& sidetrack) {
        if (!(sidetrack.log_weight > floor_) || wanted_ == 0) return;
        candidates_.insert(sidetrack);
        if (candidates_.size() > wanted_) candidates_.erase(std::prev(candidates_.end()));
        if (candidates_.size() == wanted_) floor_ = candidates_.rbegin()->log_weight;
    }

    // The labels up to the sidetrack. Every edge not taken on the way is a child of the path `self`.
    Labelling trace_back(const Sidetrack& sidetrack, int self) {
        Labelling labelling;
        for (int position = sidetrack.position, state = sidetrack.state; position >= 0; --position) {
            if (position < protein_.length) labelling.trace(graph_.state_label[state], position);
            Backpointer best = backpointer(position, state);
            for (const Edge& edge : graph_.incoming[state]) {
                if (&edge == best.edge) continue;
                double cost = best.log_weight - (before(position)[edge.source] + edge.log_weight);
                offer({sidetrack.log_weight - cost, self, position - 1, edge.source});
            }
            state = best.edge->source;
        }
        labelling.reverse();
        return labelling;
    }

    const Protein& protein_;
    const Graph& graph_;
    const size_t width_;
    size_t wanted_;
    double floor_ = kLogZero;  // what a candidate must beat
    std::vector<double> table_;
    std::multiset<Sidetrack> candidates_;
};

}  // namespace tmpredict
