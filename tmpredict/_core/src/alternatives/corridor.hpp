// Forward and backward over the paths of a chain whose borders each lie within a window.
// Windows of one position give a labelling, of 2r + 1 a ball, and of the whole sequence a footprint.
#pragma once

#include "alternatives/chain.hpp"

namespace tmpredict {

// One value for each node of a stretch of the chain.
template <class T>
struct Band {
    int begin = 0;
    std::vector<T> values;

    int end() const { return begin + values.size(); }
    bool has(int node) const { return size_t(node - begin) < values.size(); }
    T& operator[](int node) { return values[node - begin]; }
    const T& operator[](int node) const { return values[node - begin]; }
};

using Column = Band<Wide>;

struct Corridor {
    const Protein& protein;
    const Chain& chain;
    std::vector<int32_t> low, high;  // run g ends at low[g] to high[g]; neither list decreases

    static Corridor around(const Protein& protein, const Chain& chain, const Labelling& centre, int radius) {
        Corridor corridor{protein, chain, {}, {}};
        for (int run = 0; run + 1 < centre.runs(); ++run) {
            corridor.low.push_back(centre.ends[run] - radius);
            corridor.high.push_back(centre.ends[run] + radius);
        }
        return corridor;
    }

    // The first node that may emit `position`, and the one after the last.
    std::pair<int, int> open_nodes(int position) const {
        auto passed = [&](const std::vector<int32_t>& ends) {
            return std::upper_bound(ends.begin(), ends.end(), position) - ends.begin();
        };
        return {chain.first[passed(high)], chain.first[passed(low) + 1]};
    }

    template <class T>
    void open(int position, Band<T>& band, const T& value = T()) const {
        auto [begin, end] = open_nodes(position);
        band.begin = begin;
        band.values.assign(end - begin, value);
    }

    double cells() const {
        double total = 0;
        for (int position = 0; position < protein.length; ++position) {
            auto [begin, end] = open_nodes(position);
            total += end - begin;
        }
        return total;
    }

    double steps() const { return cells() * (1 + chain.links / (chain.nodes.size() + 1.0)); }

    void afford_table() const {
        protein.afford_cells(cells());
        protein.afford_steps(steps());
    }

    // The weight of all ways to emit up to and including `position`. `earlier` is not read at position 0.
    void forward(int position, const Column& earlier, Column& column) const {
        poll_at(position);
        open(position, column);
        const Wide* emissions = protein.emissions(position);
        for (int target = column.begin, end = column.end(); target < end; ++target) {
            const Chain::Node& node = chain.nodes[target];
            Wide sum;
            if (position == 0) sum = node.start;
            else
                for (const Chain::Link& link : node.incoming)
                    if (earlier.has(link.source)) sum += earlier[link.source] * link.weight;
            column[target] = sum * emissions[node.column];
        }
    }

    // The weight of all ways to emit what follows `position`. `later` is not read at the last position.
    void backward(int position, const Column& later, Column& column) const {
        poll_at(position);
        open(position, column);
        if (position == protein.length - 1) {
            for (int node = column.begin; node < column.end(); ++node) column[node] = chain.nodes[node].end;
            return;
        }
        const Wide* emissions = protein.emissions(position + 1);
        for (int target = later.begin, end = later.end(); target < end; ++target) {
            const Chain::Node& node = chain.nodes[target];
            Wide onward = later[target] * emissions[node.column];
            if (onward.is_zero()) continue;
            for (const Chain::Link& link : node.incoming)
                if (column.has(link.source)) column[link.source] += onward * link.weight;
        }
    }

    Wide finish(const Column& last) const {
        Wide total;
        for (int node = last.begin; node < last.end(); ++node) total += last[node] * chain.nodes[node].end;
        return total;
    }

    Wide weight() const {
        protein.afford_steps(steps());
        Column earlier, column;
        for (int position = 0; position < protein.length; ++position) {
            std::swap(earlier, column);
            forward(position, earlier, column);
        }
        return finish(column);
    }

    std::vector<Column> forward_table() const {
        afford_table();
        std::vector<Column> table(protein.length);
        for (int position = 0; position < protein.length; ++position)
            forward(position, table[std::max(position - 1, 0)], table[position]);
        return table;
    }

    // Adds P(label | the path is in the corridor) to `out` [length, labels], and returns the corridor's weight.
    Wide posteriors(double* out) const {
        std::vector<Column> table = forward_table();
        Wide total = finish(table.back());
        if (total.is_zero()) return total;
        Wide scale = Wide(1) / total;
        Column later, column;
        for (int position = protein.length - 1; position >= 0; --position) {
            std::swap(later, column);
            backward(position, later, column);
            double* row = out + size_t(position) * protein.graph.n_labels;
            for (int node = column.begin, end = column.end(); node < end; ++node)
                if (Wide through = table[position][node] * column[node]; !through.is_zero())
                    row[chain.nodes[node].label] += (through * scale).value();
        }
        return total;
    }
};

}  // namespace tmpredict
