// Which sequences share a lane batch, and in which arithmetic. No choice made here changes a result.
#pragma once

#include <numeric>

#include "engine/lane_batch.hpp"

namespace tmpredict::VARIANT {

inline std::vector<int32_t> all_sequences(const Scores& scores) {
    std::vector<int32_t> sequences(scores.n_sequences);
    std::iota(sequences.begin(), sequences.end(), 0);
    return sequences;
}

// Whether the longest sequence of a lane batch would leave too many lanes idle.
inline bool is_quicker_alone(int64_t longest, int64_t second, int64_t all_but_longest) {
    constexpr double kCostAlone = Single::kPack > 1 ? 0.25 : 0.67;  // of a position, against one with lanes
    const double rest = std::min<double>(kCostAlone * all_but_longest, std::max(second, all_but_longest / kWidth));
    return kCostAlone * longest + rest < longest;
}

// Calls `run(arithmetic, batch)` until every one of `sequences` has been through float32.
template <class Run>
void for_each_lane_batch(const Graph& graph, const Scores& scores, std::vector<int32_t> sequences, Run run) {
    FlushSubnormals flush;
    std::stable_sort(sequences.begin(), sequences.end(),
                     [&](int32_t a, int32_t b) { return scores.length(a) > scores.length(b); });
    // The most positions of a lane batch, which bounds the memory of a traceback.
    const int64_t max_length = std::min<int64_t>(40'000, (int64_t(1) << 25) / (graph.n_edges + 1));
    const int32_t* first = sequences.data();
    const int32_t* end = first + sequences.size();
    while (first != end) {
        const int32_t* last = first + 1;
        int64_t longest = scores.length(*first);
        int64_t others = 0;
        while (last != end && longest + others < max_length * kWidth) others += scores.length(*last++);
        const int64_t second = last - first > 1 ? scores.length(first[1]) : 0;
        if (longest > max_length || is_quicker_alone(longest, second, others)) {
            last = first + 1;
            run(Single{}, LaneBatch(scores, first, last, 1));
        } else {
            run(Lanes{}, LaneBatch(scores, first, last, kWidth));
        }
        first = last;
    }
}

// Calls `run(arithmetic, batch, needs_wide)` in float32, and again in the wide arithmetic for each sequence
// that it marked in `needs_wide`.
template <class Run>
void with_fallback(const Graph& graph, const Scores& scores, bool wide, bool* needs_wide, Run run) {
    std::fill_n(needs_wide, scores.n_sequences, true);
    if (!wide)
        for_each_lane_batch(graph, scores, all_sequences(scores),
                      [&](auto arithmetic, const LaneBatch& batch) { run(arithmetic, batch, needs_wide); });
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        if (needs_wide[sequence]) run(Exact{}, LaneBatch(scores, &sequence, &sequence + 1, 1), needs_wide);
}

}  // namespace tmpredict::VARIANT
