// Krogh's 1-best: each state keeps the one labelling of the residues so far that brings it most weight,
// summed over all its predecessors that hold that labelling. Of equal labellings, the first met wins.
#include "common/interrupt.hpp"
#include "common/wide.hpp"
#include "engine/kernels.hpp"

namespace tmpredict {
namespace {

// A labelling is its last run. All labellings in play have one length, so equal runs mean equal labellings.
struct Run {
    int32_t before;
    int32_t start;
    int32_t label;
};

struct Hypothesis {
    Wide weight;
    int32_t run = 0;
};

class OneBest {
public:
    OneBest(const Graph& graph, const Scores& scores) : graph_(graph), scores_(scores), emissions_(graph.n_columns) {
        for (int32_t state = 0; state <= graph.boundary(); ++state) {
            Merge merge{state, inputs_.size(), 0, -1};
            for (const Edge& edge : graph.incoming[state]) {
                inputs_.push_back({Wide::from_log(edge.log_weight), edge.source});
                if (state != graph.boundary() &&
                    (edge.source == graph.boundary() || graph.state_label[edge.source] != graph.state_label[state]))
                    merge.opens = graph.state_label[state];
            }
            merge.degree = inputs_.size() - merge.first_input;
            merges_.push_back(merge);
        }
        end_ = merges_.back();
        merges_.pop_back();
        if (scores.n_rows < scores.n_residues / 4)
            for (int64_t k = 0; k < scores.n_rows * scores.n_columns; ++k)
                table_.push_back(Wide::from_log(scores.rows[k]));
    }

    // Writes the 1-best labelling of a sequence, and returns the log weight gathered for it.
    double decode(int64_t sequence, uint8_t* labels) {
        const int32_t length = scores_.length(sequence);
        std::vector<Hypothesis> previous(graph_.n_states + 1);
        std::vector<Hypothesis> next(previous);
        previous[graph_.boundary()].weight = Wide(1);
        runs_.assign(1, {0, 0, -1});
        for (int32_t position = 0; position < length; ++position) {
            if (position % 64 == 0) poll_interrupt();
            const Wide* emissions = emissions_of(scores_.at(sequence, position));
            const size_t first_new_run = runs_.size();
            for (const Merge& merge : merges_) {
                Hypothesis best = best_into(merge, previous.data());
                best.weight *= emissions[graph_.state_column[merge.state]];
                if (merge.opens >= 0 && runs_[best.run].label != merge.opens && !best.weight.is_zero())
                    best.run = start_run({best.run, position, merge.opens}, first_new_run);
                next[merge.state] = best;
            }
            next[graph_.boundary()] = {};
            previous.swap(next);
        }
        Hypothesis best = best_into(end_, previous.data());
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
    struct Merge {
        int32_t state;
        size_t first_input;
        size_t degree;
        int32_t opens;  // the state's label, if a run can start in it
    };

    // A row of scores as weights.
    const Wide* emissions_of(const float* row) {
        if (!table_.empty()) return &table_[row - scores_.rows];
        for (int32_t c = 0; c < graph_.n_columns; ++c) emissions_[c] = Wide::from_log(row[c]);
        return emissions_.data();
    }

    // The labelling that brings a state most weight from the column before.
    [[gnu::always_inline]] Hypothesis best_into(const Merge& merge, const Hypothesis* previous) {
        const Input* inputs = inputs_.data() + merge.first_input;
        auto along = [=](size_t k) {
            return Hypothesis{previous[inputs[k].source].weight * inputs[k].weight, previous[inputs[k].source].run};
        };
        if (merge.degree == 1) return along(0);
        if (merge.degree == 2) {
            const Hypothesis a = along(0);
            const Hypothesis b = along(1);
            return a.run == b.run ? Hypothesis{a.weight + b.weight, a.run} : b.weight > a.weight ? b : a;
        }
        // The first input with each labelling gathers the weight of the later ones, so it beats them.
        Hypothesis best;
        for (size_t k = 0; k < merge.degree; ++k) {
            Hypothesis candidate = along(k);
            if (candidate.weight.is_zero() || (candidate.run == best.run && !best.weight.is_zero())) continue;
            for (size_t later = k + 1; later < merge.degree; ++later)
                if (previous[inputs[later].source].run == candidate.run) candidate.weight += along(later).weight;
            if (candidate.weight > best.weight) best = candidate;
        }
        return best;
    }

    // The number of `run`, which is added unless this position has already started an equal one.
    int32_t start_run(Run run, size_t first_new_run) {
        for (size_t k = first_new_run; k < runs_.size(); ++k)
            if (runs_[k].before == run.before && runs_[k].label == run.label) return k;
        runs_.push_back(run);
        return runs_.size() - 1;
    }

    const Graph& graph_;
    const Scores& scores_;
    std::vector<Input> inputs_;
    std::vector<Merge> merges_;
    Merge end_;
    std::vector<Wide> table_;      // the emissions of all rows, if there are few
    std::vector<Wide> emissions_;  // of one row
    std::vector<Run> runs_;
};

}  // namespace

void one_best(const Graph& graph, const Scores& scores, double* log_weight, uint8_t* labels) {
    OneBest search(graph, scores);
    for (int64_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        log_weight[sequence] = search.decode(sequence, labels + scores.offsets[sequence]);
}

}  // namespace tmpredict
