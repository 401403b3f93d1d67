// A graph with its states renumbered so that those of a label lie together, and its edges sorted for quick sweeps.
#pragma once

#include <numeric>

#include "common/problem.hpp"

namespace tmpredict {

struct GraphByLabel {
    struct Step {
        int32_t source, target;
        double weight;
    };
    struct Range {
        int first = 0, stop = 0;
    };
    // In the order of their sources.
    struct Steps {
        std::vector<Step> all;
        std::vector<int32_t> starts{0};  // [states + 1]

        struct Span {
            const Step *first, *last;
            const Step* begin() const { return first; }
            const Step* end() const { return last; }
        };
        Span from(Range states) const { return {all.data() + starts[states.first], all.data() + starts[states.stop]}; }
    };
    struct Label {
        Range states;
        std::vector<int> columns;
    };

    int n_states, n_labels;
    std::vector<Label> labels;
    std::vector<int32_t> column, label;
    std::vector<double> start, end;
    // Most edges lead to the next state, within a label. They need no list.
    std::vector<double> to_next;
    Steps within, leaving;
    std::vector<Range> reach;  // holds all the states that each one leads to without a change of label

    explicit GraphByLabel(const Graph& graph)
        : n_states(graph.n_states), n_labels(graph.n_labels), labels(n_labels), start(n_states), end(n_states),
          to_next(n_states) {
        std::vector<int32_t> order(n_states), place(n_states);
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(),
                         [&](int a, int b) { return graph.state_label[a] < graph.state_label[b]; });
        for (int k = 0; k < n_states; ++k) {
            place[order[k]] = k;
            column.push_back(graph.state_column[order[k]]);
            label.push_back(graph.state_label[order[k]]);
            Range& states = labels[label[k]].states;
            states = {states.first == states.stop ? k : states.first, k + 1};
        }
        for (int each = 0; each < graph.n_columns; ++each) labels[graph.column_label[each]].columns.push_back(each);
        for (const Edge& edge : graph.starts()) start[place[edge.target]] += std::exp(edge.log_weight);
        for (int k = 0; k < n_states; ++k) {
            for (const Edge& edge : graph.outgoing[order[k]]) {
                const double weight = std::exp(edge.log_weight);
                if (edge.target == graph.boundary()) end[k] += weight;
                else add({k, place[edge.target], weight});
            }
            for (Steps* steps : {&within, &leaving}) steps->starts.push_back(steps->all.size());
        }
        find_reach();
    }

private:
    void add(Step step) {
        if (label[step.source] != label[step.target]) leaving.all.push_back(step);
        else if (step.target == step.source + 1) to_next[step.source] += step.weight;
        else within.all.push_back(step);
    }

    // Each range is closed: no edge within the label leads out of it.
    void find_reach() {
        for (int state = 0; state < n_states; ++state) {
            Range range{state, state + 1};
            for (Range done{state, state}; done.first != range.first || done.stop != range.stop;) {
                const int next = done.first > range.first ? --done.first : done.stop++;
                if (to_next[next] > 0) range.stop = std::max(range.stop, next + 2);
                for (const Step& step : within.from({next, next + 1}))
                    range = {std::min(range.first, step.target), std::max(range.stop, step.target + 1)};
            }
            reach.push_back(range);
        }
    }
};

}  // namespace tmpredict
