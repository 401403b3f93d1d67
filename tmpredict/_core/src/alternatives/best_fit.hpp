// Repairs a labelling that the grammar or a constraint forbids.
#pragma once

#include "alternatives/band.hpp"

namespace tmpredict {

// Of the band's labellings with a weight above zero, the one with the largest sum of gains. It has no
// runs if there is none.
template <class Gain>  // double(position, label), finite
Labelling best_fit(const Band& band, Gain gain) {
    struct Cell {
        double gain = kLogZero;
        int source = -1;
    };
    const Protein& protein = band.protein;
    const std::vector<UnrolledGraph::Node>& nodes = band.unrolled.nodes;
    band.check_table();
    std::vector<BandColumn<Cell>> table(protein.length);
    for (int position = 0; position < protein.length; ++position) {
        poll_at(position);
        BandColumn<Cell>& column = table[position];
        band.reset_column(position, column);
        for (int target = column.begin, end = column.end(); target < end; ++target) {
            const UnrolledGraph::Node& node = nodes[target];
            if (protein.log_emissions(position)[node.column] == -HUGE_VALF) continue;
            Cell& cell = column[target];
            if (position == 0) {
                if (!node.start.is_zero()) cell.gain = 0;
            } else {
                const BandColumn<Cell>& earlier = table[position - 1];
                for (const UnrolledGraph::Transition& transition : node.incoming)
                    if (earlier.has(transition.source) && earlier[transition.source].gain > cell.gain)
                        cell = {earlier[transition.source].gain, transition.source};
            }
            if (cell.gain > kLogZero) cell.gain += gain(position, node.label);
        }
    }
    Cell best;
    const BandColumn<Cell>& last = table.back();
    for (int node = last.begin; node < last.end(); ++node)
        if (!nodes[node].end.is_zero() && last[node].gain > best.gain) best = {last[node].gain, node};
    Labelling labelling;
    for (int position = protein.length - 1, node = best.source; node >= 0; node = table[position--][node].source)
        labelling.trace(nodes[node].label, position);
    labelling.reverse();
    return labelling;
}

}  // namespace tmpredict
