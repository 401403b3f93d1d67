// The weight of a ball under a distance that is a sum over positions: forward, with the distance spent so far
// as one more dimension.
#pragma once

#include <cstdlib>

#include "alternatives/corridor.hpp"

namespace tmpredict {

template <class Cost>  // int(position, node)
Wide weight_within(const Corridor& corridor, int radius, Cost cost) {
    const Protein& protein = corridor.protein;
    const Chain& chain = corridor.chain;
    protein.afford_steps(corridor.steps() * (radius + 1));
    Band<std::vector<Wide>> earlier, band;  // indexed by node, then by distance
    const std::vector<Wide> nothing(radius + 1);
    for (int position = 0; position < protein.length; ++position) {
        poll_interrupt();
        auto [begin, end] = corridor.open_nodes(position);
        protein.afford_cells(2.0 * (end - begin) * (radius + 1));
        std::swap(earlier, band);
        corridor.open(position, band, nothing);
        for (int target = begin; target < end; ++target) {
            const Chain::Node& node = chain.nodes[target];
            const int price = cost(position, node);
            const Wide emission = protein.emissions(position)[node.column];
            if (price > radius || emission.is_zero()) continue;
            if (position == 0) band[target][price] = node.start * emission;
            for (const Chain::Link& link : node.incoming) {
                if (!earlier.has(link.source)) continue;
                const Wide step = link.weight * emission;
                for (int spent = 0; spent + price <= radius; ++spent)
                    band[target][spent + price] += earlier[link.source][spent] * step;
            }
        }
    }
    Wide total;
    for (int node = band.begin; node < band.end(); ++node)
        for (Wide weight : band[node]) total += weight * chain.nodes[node].end;
    return total;
}

// A border shifted by d puts d positions one run off, so the shifts add up to the sum of |run - centre's run|.
inline Wide shift_sum_weight(const Protein& protein, const Labelling& centre, int radius) {
    Chain chain(protein, centre.footprint);
    return weight_within(Corridor::around(protein, chain, centre, radius), radius,
                         [&](int at, const Chain::Node& node) { return std::abs(node.group - centre.run_at(at)); });
}

// `costs` is [length, labels], and not negative.
inline Wide hamming_weight(const Protein& protein, const int32_t* costs, int radius) {
    Chain chain(protein);
    const size_t labels = protein.graph.n_labels;
    return weight_within(Corridor{protein, chain, {}, {}}, radius,
                         [&](int at, const Chain::Node& node) { return costs[at * labels + node.label]; });
}

}  // namespace tmpredict
