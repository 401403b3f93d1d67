// Mends a labelling that the grammar or a constraint forbids.
#pragma once

#include "alternatives/corridor.hpp"

namespace tmpredict {

// Of the corridor's labellings with a weight above zero, the one with the largest sum of gains. It has no
// runs if there is none.
template <class Gain>  // double(position, label), finite
Labelling best_fit(const Corridor& corridor, Gain gain) {
    struct Cell {
        double gain = kLogZero;
        int source = -1;
    };
    const Protein& protein = corridor.protein;
    const std::vector<Chain::Node>& nodes = corridor.chain.nodes;
    corridor.afford_table();
    std::vector<Band<Cell>> table(protein.length);
    for (int position = 0; position < protein.length; ++position) {
        poll_at(position);
        Band<Cell>& band = table[position];
        corridor.open(position, band);
        for (int target = band.begin, end = band.end(); target < end; ++target) {
            const Chain::Node& node = nodes[target];
            if (protein.emissions(position)[node.column].is_zero()) continue;
            Cell& cell = band[target];
            if (position == 0) {
                if (!node.start.is_zero()) cell.gain = 0;
            } else {
                const Band<Cell>& earlier = table[position - 1];
                for (const Chain::Link& link : node.incoming)
                    if (earlier.has(link.source) && earlier[link.source].gain > cell.gain)
                        cell = {earlier[link.source].gain, link.source};
            }
            if (cell.gain > kLogZero) cell.gain += gain(position, node.label);
        }
    }
    Cell best;
    const Band<Cell>& last = table.back();
    for (int node = last.begin; node < last.end(); ++node)
        if (!nodes[node].end.is_zero() && last[node].gain > best.gain) best = {last[node].gain, node};
    Labelling labelling;
    for (int position = protein.length - 1, node = best.source; node >= 0; node = table[position--][node].source)
        labelling.trace(nodes[node].label, position);
    labelling.turn();
    return labelling;
}

}  // namespace tmpredict
