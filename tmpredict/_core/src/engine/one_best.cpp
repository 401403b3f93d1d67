// Krogh's 1-best: each state keeps the one labelling of the residues so far that brings it most weight,
// summed over all its predecessors that hold that labelling. Of equal labellings, the first met wins.
#include "common/interrupt.hpp"
#include "common/wide.hpp"
#include "engine/kernels.hpp"

namespace tmpredict {
namespace {

// A labelling is its last run. All labellings in play have one length, so equal runs mean equal labellings.
struct Run {
    int32_t before, start, label;
};

struct Hypothesis {
    Wide weight;
    int32_t run = 0;
};

class OneBest {
public:
    explicit OneBest(const Graph& graph) : graph_(graph), emissions_(graph.n_columns) {
        for (const std::vector<Edge>& edges : graph.incoming) {
            first_input_.push_back(inputs_.size());
            for (const Edge& edge : edges) inputs_.push_back({Wide::from_log(edge.log_weight), edge.source});
        }
        first_input_.push_back(inputs_.size());
    }

    double decode(const Scores& scores, int64_t sequence, uint8_t* labels) {
        const int32_t length = scores.length(sequence);
        std::vector<Hypothesis> previous(graph_.n_states + 1), next(previous);
        previous[graph_.boundary()].weight = Wide(1);
        runs_.assign(1, {0, 0, -1});
        for (int32_t position = 0; position < length; ++position) {
            if (position % 64 == 0) poll_interrupt();
            const float* row = scores.at(sequence, position);
            for (int32_t c = 0; c < graph_.n_columns; ++c) emissions_[c] = Wide::from_log(row[c]);
            const size_t first_new_run = runs_.size();
            for (int32_t state = 0; state < graph_.n_states; ++state) {
                Hypothesis best = best_into(state, previous);
                best.weight *= emissions_[graph_.state_column[state]];
                if (int32_t label = graph_.state_label[state]; runs_[best.run].label != label && !best.weight.is_zero())
                    best.run = start_run({best.run, position, label}, first_new_run);
                next[state] = best;
            }
            next[graph_.boundary()] = {};
            previous.swap(next);
        }
        Hypothesis best = best_into(graph_.boundary(), previous);
        if (best.weight.is_zero()) return kLogZero;
        for (int32_t run = best.run, end = length; end > 0; end = runs_[run].start, run = runs_[run].before)
            std::fill(labels + runs_[run].start, labels + end, runs_[run].label);
        return best.weight.log();
    }

private:
    struct Input {
        Wide weight;
        int32_t source;
    };

    Hypothesis best_into(int32_t state, const std::vector<Hypothesis>& previous) {
        const Input *first = inputs_.data() + first_input_[state], *last = inputs_.data() + first_input_[state + 1];
        if (last - first == 1) return {previous[first->source].weight * first->weight, previous[first->source].run};
        candidates_.clear();
        for (const Input* input = first; input != last; ++input) {
            const Hypothesis& from = previous[input->source];
            if (from.weight.is_zero()) continue;
            auto same = std::find_if(candidates_.begin(), candidates_.end(),
                                     [&](const Hypothesis& other) { return other.run == from.run; });
            if (same == candidates_.end()) candidates_.push_back({from.weight * input->weight, from.run});
            else same->weight += from.weight * input->weight;
        }
        Hypothesis best;
        for (const Hypothesis& candidate : candidates_)
            if (candidate.weight > best.weight) best = candidate;
        return best;
    }

    int32_t start_run(Run run, size_t first_new_run) {
        for (size_t k = first_new_run; k < runs_.size(); ++k)
            if (runs_[k].before == run.before && runs_[k].label == run.label) return k;
        runs_.push_back(run);
        return runs_.size() - 1;
    }

    const Graph& graph_;
    std::vector<Input> inputs_;
    std::vector<size_t> first_input_;
    std::vector<Wide> emissions_;
    std::vector<Hypothesis> candidates_;
    std::vector<Run> runs_;
};

}  // namespace

void one_best(const Graph& graph, const Scores& scores, double* log_weight, uint8_t* labels) {
    OneBest search(graph);
    for (int64_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        log_weight[sequence] = search.decode(scores, sequence, labels + scores.offsets[sequence]);
}

}  // namespace tmpredict
