// Labellings drawn from the posterior, by a random traceback of the forward table.
#pragma once

#include "alternatives/band.hpp"

namespace tmpredict {

// SplitMix64, written out because the standard library's distributions differ between platforms.
class Random {
public:
    Random(uint64_t seed, uint64_t stream) : state_(mix(seed + mix(stream))) {}
    double uniform() { return (mix(state_ += 0x9e3779b97f4a7c15) >> 11) * 0x1p-53; }

private:
    static uint64_t mix(uint64_t bits) {
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }
    uint64_t state_;
};

// The nodes that a traceback can step back to from one place, each with its chance.
class Predecessors {
public:
    int position = -1;

    void set(int at, const std::vector<UnrolledGraph::Transition>& transitions, const Column& forward) {
        position = at;
        branches_.clear();
        Wide total;
        Wide sum;
        for (const UnrolledGraph::Transition& transition : transitions)
            total += forward[transition.source] * transition.weight;
        for (const UnrolledGraph::Transition& transition : transitions)
            if (Wide weight = forward[transition.source] * transition.weight; !weight.is_zero())
                branches_.push_back({((sum += weight) / total).value(), transition.source});
    }

    int draw(Random& random) const {
        size_t branch = 0;
        if (branches_.size() > 1)
            for (double u = random.uniform(); branch + 1 < branches_.size() && u >= branches_[branch].first;) ++branch;
        return branches_[branch].second;
    }

private:
    std::vector<std::pair<double, int>> branches_;  // the chance so far, and the node
};

// `count` labellings from the posterior, or none if no path exists. Each depends on the seed and its own number alone,
// not on `count`.
inline std::vector<Labelling> sample(const Protein& protein, uint64_t seed, size_t count) {
    protein.check_steps(2.0 * count * protein.length);
    UnrolledGraph unrolled(protein);
    Band band{protein, unrolled, {}, {}};
    std::vector<Column> forward = band.forward_table();
    if (band.finish(forward.back()).is_zero()) return {};

    const int end = unrolled.nodes.size();
    std::vector<UnrolledGraph::Transition> exits;
    for (int node = 0; node < end; ++node) exits.push_back({node, unrolled.nodes[node].end});
    std::vector<Random> randoms;
    for (size_t draw = 0; draw < count; ++draw) randoms.emplace_back(seed, draw);

    // All draws step back together, so that those in one node share its predecessors.
    std::vector<Labelling> labellings(count);
    std::vector<int> at(count, end);
    std::vector<Predecessors> predecessors_of(end + 1);
    for (int position = protein.length - 1; position >= 0; --position) {
        for (size_t draw = 0; draw < count; ++draw) {
            const int node = at[draw];
            Predecessors& predecessors = predecessors_of[node];
            if (predecessors.position != position)
                predecessors.set(position, node == end ? exits : unrolled.nodes[node].incoming, forward[position]);
            at[draw] = predecessors.draw(randoms[draw]);
            if (at[draw] != node) labellings[draw].trace(unrolled.nodes[at[draw]].label, position);
        }
        if (position % 256 == 0) {
            poll_interrupt();
            double runs = 0;
            for (const Labelling& labelling : labellings) runs += labelling.runs();
            protein.check_cells(runs);
        }
    }
    for (Labelling& labelling : labellings) labelling.reverse();
    return labellings;
}

}  // namespace tmpredict
