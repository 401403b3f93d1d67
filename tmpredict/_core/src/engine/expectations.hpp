// The expected use of each emission column and each edge: the E step, and the gradient of the log partition.
#pragma once

#include "engine/backward.hpp"

namespace tmpredict::VARIANT {

// Writes the log partition, the column posteriors and the expected edge counts of each sequence of a lane batch.
template <class A>
void count_expectations(const Graph& graph, const Emissions& emissions, const LaneBatch& batch, ExpectationOutput out,
                        bool* needs_wide) {
    using Sum = typename A::Sum;
    struct Counted {
        int32_t source;
        int32_t target;
        int32_t id;
        typename A::Weight weight;
    };
    StateOrder order(graph, A::kPack);
    std::vector<Counted> starts, inner, ends;
    for (const std::vector<Edge>& edges : graph.outgoing)
        for (const Edge& edge : edges) {
            bool start = edge.source == graph.boundary();
            bool end = edge.target == graph.boundary();
            (start ? starts : end ? ends : inner)
                .push_back({start ? 0 : order.place_of[edge.source], end ? 0 : order.place_of[edge.target], edge.id,
                            weight_from_log<A>(edge.log_weight)});
        }

    Forward<A> forward(graph, order, emissions, batch, true);
    forward.run(out.log_partition);
    Backward<A, Detail::kGroups> backward(graph, order, batch, forward, graph.state_column, graph.n_columns);
    std::vector<Sum> sums(inner.size());
    auto record = [&](int32_t sequence, const Counted& edge, auto value) {
        out.edge_counts[int64_t(sequence) * graph.n_edges + edge.id] = to_real(value * edge.weight);
    };
    auto write = [&](const auto* posteriors, const int32_t* residues) {
        scatter(posteriors, graph.n_columns, residues, out.column_posteriors);
    };

    for (int32_t position = batch.length() - 1; position >= 0; --position) {
        const Sum* column = forward.recompute(position);
        const Sum* later = backward.emitted(position + 1);
        for (size_t e = 0; e < inner.size(); ++e)
            sums[e] = multiply_add(column[inner[e].source], later[inner[e].target], sums[e]);
        backward.step(position, column, forward.weights(position), needs_wide, write);
        for (auto [index, sequence] : batch.ending(position)) {
            for (Sum& sum : sums) set_lane(sum, index, typename A::Weight{});
            for (const Counted& edge : ends)
                record(sequence, edge, lane(column[edge.source], index) * lane(backward.inverse_total, index));
        }
        for (auto [index, sequence] : batch.starting(position)) {
            for (size_t e = 0; e < inner.size(); ++e) record(sequence, inner[e], lane(sums[e], index));
            for (const Counted& edge : starts)
                record(sequence, edge, lane(backward.emitted(position)[edge.target], index));
        }
    }
}

}  // namespace tmpredict::VARIANT
