// The weight of a ball under a distance that is a sum over positions: forward, with the distance spent so far
// as one more dimension.
#pragma once

#include <cstdlib>

#include "alternatives/band.hpp"

namespace tmpredict {

// The summed weight of the band's paths whose costs add up to at most `radius`.
template <class Cost>  // int(position, node)
Wide weight_within(const Band& band, int radius, Cost cost) {
    const Protein& protein = band.protein;
    const UnrolledGraph& unrolled = band.unrolled;
    protein.check_steps(band.steps() * (radius + 1));
    BandColumn<std::vector<Wide>> earlier, column;  // indexed by node, then by distance
    const std::vector<Wide> nothing(radius + 1);
    for (int position = 0; position < protein.length; ++position) {
        poll_interrupt();
        auto [begin, end] = band.node_range(position);
        protein.check_cells(2.0 * (end - begin) * (radius + 1));
        std::swap(earlier, column);
        band.reset_column(position, column, nothing);
        for (int target = begin; target < end; ++target) {
            const UnrolledGraph::Node& node = unrolled.nodes[target];
            const int distance = cost(position, node);
            const Wide emission = protein.emissions(position)[node.column];
            if (distance > radius || emission.is_zero()) continue;
            if (position == 0) column[target][distance] = node.start * emission;
            for (const UnrolledGraph::Transition& transition : node.incoming) {
                if (!earlier.has(transition.source)) continue;
                const Wide step = transition.weight * emission;
                for (int spent = 0; spent + distance <= radius; ++spent)
                    column[target][spent + distance] += earlier[transition.source][spent] * step;
            }
        }
    }
    Wide total;
    for (int node = column.begin; node < column.end(); ++node)
        for (Wide weight : column[node]) total += weight * unrolled.nodes[node].end;
    return total;
}

// The weight of the paths whose border shifts add up to at most `radius`. A border shifted by d puts d positions one
// run off, so that is the sum of |run - centre's run|.
inline Wide shift_sum_weight(const Protein& protein, const Labelling& centre, int radius) {
    UnrolledGraph unrolled(protein, centre.footprint);
    return weight_within(Band::around(protein, unrolled, centre, radius), radius,
                         [&](int at, const UnrolledGraph::Node& node) {
                             return std::abs(node.group - centre.run_at(at));
                         });
}

// The weight of the paths whose costs add up to at most `radius`. `costs` is [length, labels], and not negative.
inline Wide hamming_weight(const Protein& protein, const int32_t* costs, int radius) {
    UnrolledGraph unrolled(protein);
    const size_t labels = protein.graph.n_labels;
    return weight_within(Band{protein, unrolled, {}, {}}, radius,
                         [&](int at, const UnrolledGraph::Node& node) { return costs[at * labels + node.label]; });
}

}  // namespace tmpredict
