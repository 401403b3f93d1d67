// Banded forward and backward: over the paths of an unrolled graph whose borders each lie within a window.
// Windows of one position give a labelling, of 2r + 1 a ball, and of the whole sequence a footprint.
#pragma once

#include "alternatives/unrolled_graph.hpp"

namespace tmpredict {

// One value for each node of a stretch of the unrolled graph.
template <class T>
struct BandColumn {
    int begin = 0;
    std::vector<T> values;

    int end() const { return begin + values.size(); }
    bool has(int node) const { return size_t(node - begin) < values.size(); }
    T& operator[](int node) { return values[node - begin]; }
    const T& operator[](int node) const { return values[node - begin]; }
};

using Column = BandColumn<Wide>;

struct Band {
    const Protein& protein;
    const UnrolledGraph& unrolled;
    std::vector<int32_t> low, high;  // run g ends at low[g] to high[g]; neither list decreases

    // The band of the labellings whose borders each lie within `radius` of those of `centre`.
    static Band around(const Protein& protein, const UnrolledGraph& unrolled, const Labelling& centre, int radius) {
        Band band{protein, unrolled, {}, {}};
        for (int run = 0; run + 1 < centre.runs(); ++run) {
            band.low.push_back(centre.ends[run] - radius);
            band.high.push_back(centre.ends[run] + radius);
        }
        return band;
    }

    // The first node that may emit `position`, and the one after the last.
    std::pair<int, int> node_range(int position) const {
        auto passed = [&](const std::vector<int32_t>& ends) {
            return std::upper_bound(ends.begin(), ends.end(), position) - ends.begin();
        };
        return {unrolled.first[passed(high)], unrolled.first[passed(low) + 1]};
    }

    // Sizes `column` to the nodes that may emit `position`, and fills it with `value`.
    template <class T>
    void reset_column(int position, BandColumn<T>& column, const T& value = T()) const {
        auto [begin, end] = node_range(position);
        column.begin = begin;
        column.values.assign(end - begin, value);
    }

    // The number of cells in the band.
    double cells() const {
        double total = 0;
        for (int position = 0; position < protein.length; ++position) {
            auto [begin, end] = node_range(position);
            total += end - begin;
        }
        return total;
    }

    // An estimate of the steps of one sweep.
    double steps() const { return cells() * (1 + unrolled.n_transitions / (unrolled.nodes.size() + 1.0)); }

    void check_table() const {
        protein.check_cells(cells());
        protein.check_steps(steps());
    }

    // The weight of all ways to emit up to and including `position`. `earlier` is not read at position 0.
    void forward(int position, const Column& earlier, Column& column) const {
        poll_at(position);
        reset_column(position, column);
        const Wide* emissions = protein.emissions(position);
        for (int target = column.begin, end = column.end(); target < end; ++target) {
            const UnrolledGraph::Node& node = unrolled.nodes[target];
            Wide sum;
            if (position == 0) sum = node.start;
            else
                for (const UnrolledGraph::Transition& transition : node.incoming)
                    if (earlier.has(transition.source)) sum += earlier[transition.source] * transition.weight;
            column[target] = sum * emissions[node.column];
        }
    }

    // The weight of all ways to emit what follows `position`. `later` is not read at the last position.
    void backward(int position, const Column& later, Column& column) const {
        poll_at(position);
        reset_column(position, column);
        if (position == protein.length - 1) {
            for (int node = column.begin; node < column.end(); ++node) column[node] = unrolled.nodes[node].end;
            return;
        }
        const Wide* emissions = protein.emissions(position + 1);
        for (int target = later.begin, end = later.end(); target < end; ++target) {
            const UnrolledGraph::Node& node = unrolled.nodes[target];
            Wide onward = later[target] * emissions[node.column];
            if (onward.is_zero()) continue;
            for (const UnrolledGraph::Transition& transition : node.incoming)
                if (column.has(transition.source)) column[transition.source] += onward * transition.weight;
        }
    }

    // The weight of all paths, from the last forward column.
    Wide finish(const Column& last) const {
        Wide total;
        for (int node = last.begin; node < last.end(); ++node) total += last[node] * unrolled.nodes[node].end;
        return total;
    }

    // The summed weight of the band's paths, in the memory of two columns.
    Wide weight() const {
        protein.check_steps(steps());
        Column earlier, column;
        for (int position = 0; position < protein.length; ++position) {
            std::swap(earlier, column);
            forward(position, earlier, column);
        }
        return finish(column);
    }

    // The forward column of every position.
    std::vector<Column> forward_table() const {
        check_table();
        std::vector<Column> table(protein.length);
        for (int position = 0; position < protein.length; ++position)
            forward(position, table[std::max(position - 1, 0)], table[position]);
        return table;
    }

    // Adds P(label | the path is in the band) to `out` [length, labels], and returns the band's weight.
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
                    row[unrolled.nodes[node].label] += (through * scale).value();
        }
        return total;
    }
};

}  // namespace tmpredict
