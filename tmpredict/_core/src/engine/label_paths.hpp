// The allowed path with the largest sum, or product, of label posteriors.
//
// No labelling beats the likeliest label of each residue. For nine residues in ten, that one is allowed too, and
// needs no search.
#pragma once

#include "engine/best_path.hpp"
#include "engine/kernels.hpp"
#include "engine/labellings.hpp"

namespace tmpredict::VARIANT {

// Whether every column of each residue's label has a weight.
inline bool has_all_emissions(const Graph& graph, const Scores& scores, int32_t sequence, const uint8_t* labels) {
    bool lacks = false;
    for (int64_t i = 0; scores.forbids && i < scores.length(sequence); ++i) {
        const float* row = scores.at(sequence, i);
        for (int32_t c = 0; c < graph.n_columns; ++c)
            lacks |= (row[c] == -HUGE_VALF) & (graph.column_label[c] == labels[i]);
    }
    return !lacks;
}

// Writes the labels of that path for each sequence of a lane batch, from the posteriors already in `out`.
template <class A>
void find_label_paths(const Graph& graph, const Emissions& emissions, const LaneBatch& batch, PathRule rule,
                      PosteriorOutput out) {
    using Real = typename A::Real;
    const bool forbids = emissions.scores().forbids;
    const int32_t n_labels = graph.n_labels;
    const int32_t n_vectors = A::kLanes > 1 ? n_labels : round_up(n_labels) / kWidth;
    BestPath<A, false> path(graph, batch, forbids ? EmissionsBy::kColumn : EmissionsBy::kLabel);
    Buffer<Real> by_label(round_up(n_labels));
    Buffer<Real> by_column(emissions.stride());
    Floats* vectors = as_packs<Floats>(by_label.data());
    for (int32_t position = batch.length() - 1; position >= 0; --position) {
        int32_t residues[A::kLanes];
        for (int lane = 0; lane < A::kLanes; ++lane) residues[lane] = std::max(batch.residues(position)[lane], 0);
        if constexpr (A::kLanes > 1) rows_to_lanes(out.posteriors, n_labels, residues, vectors);
        else
            for (int32_t k = 0; k < n_labels; k += kWidth)
                vectors[k / kWidth] = FirstLanes(n_labels - k).load(out.posteriors + int64_t(*residues) * n_labels + k);
        if (rule == PathRule::kLabelProduct)
            for (int32_t k = 0; k < n_vectors; ++k) vectors[k] = log_of(vectors[k]);
        if (forbids) {
            emissions.fetch(batch.rows(position), by_column.data());
            for (int32_t c = 0; c < graph.n_columns; ++c)
                by_column[c] = by_column[c] > 0 ? by_label[graph.column_label[c]] : broadcast<Real>(-HUGE_VALF);
        }
        path.step(position, (forbids ? by_column : by_label).data());
    }
    const int32_t* state_label = graph.state_label.data();
    path.trace(emissions.scores(), [=](int32_t, int64_t i, int32_t state) { out.labels[i] = state_label[state]; });
}

}  // namespace tmpredict::VARIANT
