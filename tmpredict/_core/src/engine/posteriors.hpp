// Label posteriors and the labels that a posterior decoder picks, from one backward sweep.
#pragma once

#include "engine/backward.hpp"
#include "engine/best_path.hpp"
#include "engine/kernels.hpp"

namespace tmpredict::VARIANT {

// Copies `values`, one vector an output column, to the row of each lane's residue.
template <class A>
inline void scatter(const std::vector<typename A::Sum>& values, const int32_t* residues, float* out) {
    const size_t width = values.size();
    for (int index = 0; index < A::kLanes; ++index) {
        if (residues[index] == Tape::kIdle) continue;
        float* row = out + residues[index] * width;
        for (size_t k = 0; k < width; ++k) row[k] = to_real(lane(values[k], index));
    }
}

// The place of the first largest value.
template <class A>
inline typename A::Int best_of(const typename A::Sum* values, int32_t count) {
    typename A::Sum best = values[0];
    typename A::Int place{};
    for (int32_t k = 1; k < count; ++k) {
        place = values[k] > best ? broadcast<typename A::Int>(k) : place;
        best = max(values[k], best);
    }
    return place;
}

template <class A, Detail kDetail>
void decode_posteriors(const Graph& graph, const Emissions& emissions, const Tape& tape, PathRule rule,
                       PosteriorOutput out) {
    using Sum = typename A::Sum;
    using Real = typename A::Real;
    const bool by_state = kDetail == Detail::kStates;
    const bool by_residue = rule == PathRule::kBestLabel || rule == PathRule::kBestState;
    StateOrder order(graph);
    Forward<A> forward(graph, order, emissions, tape, true);
    forward.run(out.log_partition);
    Backward<A, kDetail> backward(graph, order, tape, forward, graph.state_label, graph.n_labels);
    BestPath<A, false> path(graph, order, tape, by_state ? EmissionsBy::kState : EmissionsBy::kColumn);
    Buffer<Real> gains((by_state ? graph.n_states : graph.n_columns) + kWidth, Real{}), label_gains(graph.n_labels);

    for (int32_t position = tape.length() - 1; position >= 0; --position) {
        const Sum* column = forward.rebuild(position);
        const Sum* weights = forward.weights(position);
        const int32_t* residues = tape.residues(position);
        backward.step(position, column, weights, out.wide);
        scatter<A>(backward.group_posteriors, residues, out.posteriors);
        if (by_residue) {
            auto best = by_state ? best_of<A>(backward.state_posteriors.data(), graph.n_states)
                                 : best_of<A>(backward.group_posteriors.data(), graph.n_labels);
            for (int index = 0; index < A::kLanes; ++index)
                if (int32_t place = lane(best, index); residues[index] != Tape::kIdle)
                    out.labels[residues[index]] = by_state ? graph.state_label[order.state_at[place]] : place;
            continue;
        }
        if (by_state) {
            const auto* posteriors = as_packs<typename Forward<A>::Pack>(backward.state_posteriors.data());
            for (int32_t k = 0; k * A::kPack < graph.n_states; ++k)
                as_packs<typename BestPath<A, false>::Pack>(gains.data())[k] = log_of(posteriors[k]);
        } else {
            for (int32_t k = 0; k < graph.n_labels; ++k) {
                Sum posterior = backward.group_posteriors[k];
                label_gains[k] = rule == PathRule::kLabelSum ? to_real(posterior) : log_of(posterior);
            }
            for (int32_t c = 0; c < graph.n_columns; ++c)
                gains[c] = weights[c] > Sum{} ? label_gains[graph.column_label[c]] : broadcast<Real>(-HUGE_VALF);
        }
        path.step(position, gains.data());
    }
    const int32_t* state_label = graph.state_label.data();
    path.trace(emissions.scores(), [=](int32_t, int64_t i, int32_t state) { out.labels[i] = state_label[state]; });
}

}  // namespace tmpredict::VARIANT
