// Local search for the centre of a heavy ball under the border shift distance (Brown and Truszkowski).
#pragma once

#include "alternatives/best_fit.hpp"

namespace tmpredict {

// A ball that keeps its forward and backward columns, so that shifting a border costs only 2r + 1 new ones.
class CachedBall {
public:
    CachedBall(const Protein& protein, const UnrolledGraph& unrolled, const Labelling& centre, int radius)
        : band_(Band::around(protein, unrolled, centre, radius)),
          last_(protein.length - 1),
          backward_begin_(protein.length),
          forward_(protein.length),
          backward_(protein.length) {
        protein.check_cells(2 * band_.cells());
        // One sweep over the borders, which reweighs each window a few times.
        protein.check_steps(8 * band_.steps() * (1 + 2.0 * radius * centre.runs() / protein.length));
    }

    // Moves the window of the border after `run` by `step`, and marks the columns that this makes stale.
    void shift(int run, int step) {
        int32_t& low = band_.low[run];
        int32_t& high = band_.high[run];
        forward_end_ = std::clamp(std::min(low, low + step), 0, forward_end_);
        meeting_ = std::min(std::max(high, high + step) - 1, last_);
        backward_begin_ = std::max(backward_begin_, meeting_ + 1);
        low += step;
        high += step;
    }

    // The ball's weight. Only stale columns are recomputed.
    Wide weight() {
        for (int& at = forward_end_; at <= meeting_; ++at)
            band_.forward(at, forward_[std::max(at - 1, 0)], forward_[at]);
        for (int& at = backward_begin_; at > meeting_; --at)
            band_.backward(at - 1, backward_[std::min(at, last_)], backward_[at - 1]);
        const Column& forward = forward_[meeting_];
        const Column& backward = backward_[meeting_];
        Wide total;
        for (int node = forward.begin; node < forward.end(); ++node) total += forward[node] * backward[node];
        return total;
    }

private:
    Band band_;
    const int last_;
    int meeting_ = 0;      // where the two passes are joined
    int forward_end_ = 0;  // forward columns before it are up to date
    int backward_begin_;   // and so are backward columns from it on
    std::vector<Column> forward_, backward_;
};

// The local optimum reached by shifting one border at a time by one position. Going through the borders in order, where
// the paper takes the best shift of all, keeps the cached columns useful.
inline WeightedLabelling hill_climb(const Protein& protein, const UnrolledGraph& unrolled, Labelling centre, int radius,
                                    bool stay_allowed) {
    const Wide margin(1 + 1e-10);  // above rounding noise, which could keep the search going in circles
    CachedBall ball(protein, unrolled, centre, radius);
    CachedBall point(protein, unrolled, centre, 0);
    Wide best = ball.weight();
    auto try_shift = [&](int run, int step) {
        const int end = centre.ends[run] + step;
        if (end == (run ? centre.ends[run - 1] : 0) || end == centre.ends[run + 1]) return false;
        ball.shift(run, step);
        point.shift(run, step);
        if (Wide weight = ball.weight(); weight > best * margin && !(stay_allowed && point.weight().is_zero())) {
            best = weight;
            centre.ends[run] = end;
            return true;
        }
        ball.shift(run, -step);
        point.shift(run, -step);
        return false;
    };
    for (bool moved = true; moved;) {
        moved = false;
        for (int run = 0; run + 1 < centre.runs(); ++run)
            for (int step : {-1, 1})
                if (try_shift(run, step)) {
                    while (try_shift(run, step)) poll_interrupt();
                    moved = true;
                    break;
                }
    }
    return {best.log(), std::move(centre)};
}

// The best centre found from `start`. Its own weight is above zero, so it obeys the grammar and all hard
// constraints. The search may cross forbidden centres; if it ends on one, it goes on from the nearest allowed
// labelling. The weight is -inf if the search finds no ball that holds a path.
inline WeightedLabelling search_ball(const Protein& protein, const Labelling& start, int radius) {
    UnrolledGraph unrolled(protein, start.footprint);
    auto weight = [&](const Labelling& centre, int r) { return Band::around(protein, unrolled, centre, r).weight(); };
    WeightedLabelling top = hill_climb(protein, unrolled, start, radius, false);
    const Labelling& centre = top.labelling;
    if (top.log_weight == kLogZero || !weight(centre, 0).is_zero()) return top;
    Labelling repaired = best_fit(Band::around(protein, unrolled, centre, radius),
                                [&](int at, int label) { return label == centre.footprint[centre.run_at(at)]; });
    if (!weight(start, 0).is_zero() && weight(start, radius) > weight(repaired, radius)) repaired = start;
    return hill_climb(protein, unrolled, std::move(repaired), radius, true);
}

}  // namespace tmpredict
