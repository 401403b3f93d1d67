// The graph and the scores that every kernel works on. Both are checked once, on construction.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <vector>

namespace tmpredict {

constexpr double kLogZero = -std::numeric_limits<double>::infinity();

inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

struct Edge {
    int32_t source, target;  // Graph::boundary() stands for the start or the end of a path
    double log_weight;       // finite
    int32_t id;              // place in the caller's edge list
};

// Emitting states, joined by edges that may be parallel.
struct Graph {
    int32_t n_states, n_columns, n_labels, n_edges;
    std::vector<int32_t> state_column;
    std::vector<int32_t> column_label;
    std::vector<int32_t> state_label;
    std::vector<std::vector<Edge>> incoming, outgoing;  // [n_states + 1], in the caller's order

    Graph(const int32_t* source, const int32_t* target, const double* log_weight, size_t edges,
          std::vector<int32_t> columns, std::vector<int32_t> labels, int32_t label_count)
        : n_states(columns.size()),
          n_columns(labels.size()),
          n_labels(label_count),
          n_edges(edges),
          state_column(std::move(columns)),
          column_label(std::move(labels)),
          incoming(n_states + 1),
          outgoing(n_states + 1) {
        require(n_columns > 0, "a graph needs a column");
        require(n_labels > 0 && n_labels < 256, "a graph needs 1 to 255 labels");
        for (int32_t label : column_label) require(label >= 0 && label < n_labels, "label out of range");
        for (int32_t column : state_column) {
            require(column >= 0 && column < n_columns, "column out of range");
            state_label.push_back(column_label[column]);
        }
        for (int32_t id = 0; id < n_edges; ++id) {
            require(source[id] >= -1 && source[id] < n_states && target[id] >= -1 && target[id] < n_states,
                    "state out of range");
            require(log_weight[id] < -kLogZero, "an edge's log weight is NaN or +inf");
            // Sequences are never empty, so an edge from start to end is of no use.
            if (log_weight[id] == kLogZero || (source[id] < 0 && target[id] < 0)) continue;
            Edge edge{source[id] < 0 ? boundary() : source[id], target[id] < 0 ? boundary() : target[id],
                      log_weight[id], id};
            incoming[edge.target].push_back(edge);
            outgoing[edge.source].push_back(edge);
        }
    }

    int32_t boundary() const { return n_states; }
    const std::vector<Edge>& starts() const { return outgoing[boundary()]; }
    const std::vector<Edge>& ends() const { return incoming[boundary()]; }
};

// Natural-log emission scores of non-empty sequences laid end to end. The arrays are borrowed.
struct Scores {
    const float* rows;       // [n_rows, n_columns]; -inf forbids
    const int32_t* index;    // the row of each residue
    const int64_t* offsets;  // [n_sequences + 1]
    int64_t n_rows, n_columns, n_residues, n_sequences;
    bool forbids = true;  // false if `check` found no score of -inf

    // Throws unless the offsets, the index and the scores are valid, and sets `forbids`.
    void check() {
        require(n_sequences >= 0 && offsets[0] == 0 && offsets[n_sequences] == n_residues,
                "offsets must run from 0 to the number of residues");
        for (int64_t k = 0; k < n_sequences; ++k) require(offsets[k] < offsets[k + 1], "a sequence is empty");
        int bad_rows = 0;
        int not_finite = 0;
        int bad_scores = 0;
        const uint32_t row_limit = std::min<int64_t>(n_rows, INT32_MAX);  // as narrow as the index, to vectorise
        for (int64_t i = 0; i < n_residues; ++i) bad_rows |= uint32_t(index[i]) >= row_limit;
        for (int64_t i = 0; i < n_rows * n_columns; ++i) not_finite |= !(std::fabs(rows[i]) < HUGE_VALF);
        if (not_finite)
            for (int64_t i = 0; i < n_rows * n_columns; ++i) bad_scores |= !(rows[i] < HUGE_VALF);
        require(!bad_rows, "row out of range");
        require(!bad_scores, "a score is NaN or +inf");
        forbids = not_finite;
    }

    int64_t length(int64_t sequence) const { return offsets[sequence + 1] - offsets[sequence]; }
    // The scores of one residue, by emission column.
    const float* at(int64_t sequence, int64_t position) const {
        return rows + index[offsets[sequence] + position] * n_columns;
    }
};

inline void require_match(const Graph& graph, const Scores& scores) {
    require(graph.n_columns == scores.n_columns, "graph and scores differ in their number of columns");
}

}  // namespace tmpredict
