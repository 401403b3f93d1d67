// Label posteriors, with the likeliest label of each residue or the labels that a rule picks by state.
#pragma once

#include "engine/backward.hpp"
#include "engine/best_path.hpp"
#include "engine/kernels.hpp"

namespace tmpredict::VARIANT {

// For the residue of each lane, writes `label_of(k)` for the k with the first largest `value_of(k)`.
template <class ValueOf, class LabelOf>
inline void write_best(int32_t count, ValueOf value_of, LabelOf label_of, const int32_t* residues, uint8_t* labels) {
    auto best = value_of(0);
    constexpr bool kHasLanes = kIsVector<decltype(best)>;
    std::conditional_t<kHasLanes, Ints, int32_t> place{};
    for (int32_t k = 1; k < count; ++k) {
        place = value_of(k) > best ? broadcast<decltype(place)>(k) : place;
        best = max(value_of(k), best);
    }
    for (int index = 0; index < (kHasLanes ? kWidth : 1); ++index)
        if (residues[index] != LaneBatch::kIdle) labels[residues[index]] = label_of(lane(place, index));
}

// Forward-backward over a lane batch: writes log partitions, label posteriors and labels. For the rules that sum or
// multiply label posteriors, label_paths.hpp finishes the labels.
template <class A, Detail kDetail>
void decode_posteriors(const Graph& graph, const Emissions& emissions, const LaneBatch& batch, PathRule rule,
                       PosteriorOutput out) {
    StateOrder order(graph, A::kPack);
    Forward<A> forward(graph, order, emissions, batch, true);
    forward.run(out.log_partition);
    Backward<A, kDetail> backward(graph, order, batch, forward, graph.state_label, graph.n_labels);
    auto write = [&](const auto* posteriors, const int32_t* residues) {
        scatter(posteriors, graph.n_labels, residues, out.posteriors);
        if constexpr (kDetail == Detail::kGroups)
            write_best(
                graph.n_labels, [=](int32_t k) { return posteriors[k]; }, [](int32_t k) { return k; }, residues,
                out.labels);
    };
    auto sweep = [&](auto use_states) {
        for (int32_t position = batch.length() - 1; position >= 0; --position) {
            const auto* column = forward.recompute(position);
            backward.step(position, column, forward.weights(position), out.wide, write);
            use_states(position, backward.state_posteriors(position));
        }
    };

    const int32_t* state_label = graph.state_label.data();
    if constexpr (kDetail == Detail::kGroups) {
        sweep(do_nothing);
    } else if (rule == PathRule::kBestState) {
        sweep([&](int32_t position, const auto* posteriors) {
            write_best(graph.n_states, [&](int32_t state) { return posteriors[order.place_of[state]]; },
                       [=](int32_t state) { return state_label[state]; }, batch.residues(position), out.labels);
        });
    } else {
        BestPath<A, false> path(graph, batch, EmissionsBy::kPlace);
        Buffer<typename A::Real> gains(round_up(graph.n_states));
        sweep([&](int32_t position, const auto* posteriors) {
            for (int32_t k = 0; k * A::kPack < graph.n_states; ++k)
                as_packs<typename BestPath<A, false>::Pack>(gains.data())[k] =
                    log_of(as_packs<typename Forward<A>::Pack>(posteriors)[k]);
            path.step(position, gains.data());
        });
        path.trace(emissions.scores(), [=](int32_t, int64_t i, int32_t state) { out.labels[i] = state_label[state]; });
    }
}

}  // namespace tmpredict::VARIANT
