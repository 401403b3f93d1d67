// The heaviest ball of state paths whose centre stays in each state for at least 2r + 1 positions
// (Brown and Truszkowski). The windows of such a centre's borders do not overlap, so a ball's weight is a
// product with one factor a border, and a Viterbi-like recursion finds the optimum. Time O(n edges).
#pragma once

#include <map>

#include "alternatives/unrolled_graph.hpp"

namespace tmpredict {

// The upper triangular 2 x 2 matrix of a stretch and two states: the weights of staying in the first, of changing
// over once, and of staying in the second.
struct TransferMatrix {
    Wide before{1};
    Wide across;
    Wide after{1};

    friend TransferMatrix operator*(const TransferMatrix& a, const TransferMatrix& b) {
        return {a.before * b.before, a.before * b.across + a.across * b.after, a.after * b.after};
    }
};

// The product of the last `width` factors, in amortised constant time. It never divides or subtracts, so zeros
// and very unequal factors do no harm: the window is the tail of one block times the head of the next.
class SlidingProduct {
public:
    explicit SlidingProduct(int width) : slots_(width) {}

    TransferMatrix push(const TransferMatrix& factor) {
        slots_[filled_++] = factor;
        head_ = head_ * factor;
        if (filled_ < slots_.size()) return slots_[filled_] * head_;
        for (size_t slot = filled_ - 1; slot-- > 0;) slots_[slot] = slots_[slot] * slots_[slot + 1];
        filled_ = 0;
        head_ = {};
        return slots_[0];
    }

private:
    std::vector<TransferMatrix> slots_;  // this block's factors, then the tails of the block before
    size_t filled_ = 0;
    TransferMatrix head_;
};

// The weight and the centre of that ball, or -inf if there is none. Only centres of a weight above zero count. A
// sequence too short for a border keeps to one state.
inline WeightedLabelling best_regular_ball(const Protein& protein, int radius) {
    struct Border {
        int source, target;
        Wide weight;
        SlidingProduct window;
    };
    const std::vector<UnrolledGraph::Node> nodes = UnrolledGraph(protein).nodes;
    const int length = protein.length;
    const int width = 2 * radius + 1;
    const size_t states = nodes.size();
    protein.check_cells(1.5 * length * states);
    protein.check_steps(12.0 * length * protein.graph.n_edges);

    std::vector<Wide> stay(states);
    std::map<std::pair<int, int>, Wide> changes;  // parallel edges are summed
    for (int state = 0; state < int(states); ++state)
        for (const UnrolledGraph::Transition& transition : nodes[state].incoming)
            (transition.source == state ? stay[state] : changes[{transition.source, state}]) += transition.weight;
    std::vector<Border> borders;
    for (const auto& [pair, weight] : changes) {
        if (radius > 0 && (stay[pair.first].is_zero() || stay[pair.second].is_zero())) continue;
        protein.check_cells(3.0 * width * borders.size());
        borders.push_back({pair.first, pair.second, weight, SlidingProduct(width)});
    }

    // At [position, state]: the best ball so far whose paths are all in that state by now; the state before,
    // if its centre changed state `radius` positions ago; and for how long the state has been able to emit.
    std::vector<Wide> best(length * states);
    std::vector<int> origin(length * states, -1);
    std::vector<int> emittable(length * states);
    auto cell = [&](int position, int state) { return position * states + state; };
    for (int at = 0; at < length; ++at) {
        poll_at(at);
        auto emission = [&](int state) { return protein.emissions(at)[nodes[state].column]; };
        for (int state = 0; state < int(states); ++state) {
            Wide arriving = at ? best[cell(at - 1, state)] * stay[state] : nodes[state].start;
            best[cell(at, state)] = arriving * emission(state);
            if (!emission(state).is_zero()) emittable[cell(at, state)] = 1 + (at ? emittable[cell(at - 1, state)] : 0);
        }
        for (auto& [source, target, weight, window] : borders) {
            TransferMatrix product = window.push(
                {stay[source] * emission(source), weight * emission(target), stay[target] * emission(target)});
            if (at < width + radius || at + radius >= length) continue;
            if (emittable[cell(at - radius - 1, source)] < radius || emittable[cell(at, target)] <= radius) continue;
            if (Wide ball = best[cell(at - width, source)] * product.across; ball > best[cell(at, target)]) {
                best[cell(at, target)] = ball;
                origin[cell(at, target)] = source;
            }
        }
    }

    Wide total;
    int state = -1;
    for (int last = 0; last < int(states); ++last)
        if (Wide ball = best[cell(length - 1, last)] * nodes[last].end; ball > total) {
            total = ball;
            state = last;
        }
    if (state < 0) return {};
    Labelling centre;
    centre.trace(nodes[state].label, length - 1);
    for (int at = length - 1; at > 0; --at)
        if (int source = origin[cell(at, state)]; source >= 0) {
            centre.trace(nodes[state = source].label, at - radius - 1);
            at -= width - 1;
        }
    centre.reverse();
    return {total.log(), std::move(centre)};
}

}  // namespace tmpredict
