// Emission scores in the form that a sweep reads: relative to the best column of their row.
#pragma once

#include <numeric>

#include "common/buffer.hpp"
#include "engine/lane_batch.hpp"

namespace tmpredict::VARIANT {

class Emissions {
public:
    enum Form { kWeights, kLogs };

    // Rows that many residues share are converted once. Others are converted whenever they are read, which is
    // quicker than a table that does not fit the cache.
    Emissions(const Scores& scores, Form form)
        : scores_(scores),
          form_(form),
          n_columns_(scores.n_columns),
          stride_(round_up(n_columns_ + 1)),
          wanted_(n_columns_) {
        std::iota(wanted_.begin(), wanted_.end(), 0);
        if (scores.n_rows * 4 > scores.n_residues) return;
        table_ = Buffer<float>(scores.n_rows * stride_, 0);
        for (int64_t row = 0; row < scores.n_rows; ++row) {
            float* converted = &table_[row * stride_];
            converted[n_columns_] = convert(scores_of(row), converted);
        }
    }

    // From now on, `fetch` may leave anything in the other columns.
    void restrict_to(std::vector<int32_t> columns) { wanted_ = std::move(columns); }

    const Scores& scores() const { return scores_; }
    // The room that `fetch` needs, in values.
    int32_t stride() const { return stride_; }

    // Writes one value a column for the row of each lane, and returns the score that they are relative to.
    // The rows that lie `soon` further on are asked into the cache.
    Floats fetch(const int32_t* rows, Floats* out, int32_t soon = kAhead) const {
        if (table_.data()) {
            rows_to_lanes(table_.data(), stride_, rows, out);
            return out[n_columns_];
        }
        // As integers, because they may lie outside the array.
        const intptr_t start = reinterpret_cast<intptr_t>(scores_.rows);
        const intptr_t row_bytes = n_columns_ * sizeof(float);
        for (int lane = 0; lane < kWidth; ++lane)
            for (int line = 0; line < row_bytes; line += 64)
                __builtin_prefetch(reinterpret_cast<const void*>(start + (rows[lane] + soon) * row_bytes + line), 0, 2);
        rows_to_lanes(scores_.rows, n_columns_, rows, out);
        return convert(out);
    }

    float fetch(const int32_t* row, float* out, int32_t = 0) const {
        if (!table_.data()) return convert(scores_of(*row), out);
        const float* converted = &table_[int64_t(*row) * stride_];
        for (int32_t c = 0; c < stride_; c += kWidth) *as_packs<Floats>(out + c) = load(converted + c);
        return converted[n_columns_];
    }

    float fetch(const int32_t* number, Wide* out, int32_t = 0) const {
        const float* row = scores_of(*number);
        const float best = best_of(row);
        for (int32_t c = 0; c < n_columns_; ++c) out[c] = Wide::from_log(double(row[c]) - best);
        return best;
    }

private:
    static constexpr int32_t kAhead = 8;

    const float* scores_of(int64_t row) const { return scores_.rows + row * n_columns_; }

    // Relative log scores as they are, or as weights.
    Floats in_form(Floats relative) const {
        return form_ == kLogs ? relative : relative == -HUGE_VALF ? Floats{} : exp(relative);
    }

    // Columns from `first` on, padded with -inf.
    Floats load_scores(const float* row, int32_t first) const {
        return lane_numbers() < n_columns_ - first ? FirstLanes(n_columns_ - first).load(row + first)
                                                   : splat(-HUGE_VALF);
    }

    // The largest score of a row, or 0 if all are -inf.
    float best_of(const float* row) const {
        Floats best = load_scores(row, 0);
        for (int32_t c = kWidth; c < n_columns_; c += kWidth) best = max(best, load_scores(row, c));
        const float top = largest_lane(best);
        return top == -HUGE_VALF ? 0 : top;
    }

    // Writes a row relative to its best score, and returns that score.
    float convert(const float* row, float* out) const {
        const float best = best_of(row);
        for (int32_t c = 0; c < n_columns_; c += kWidth)
            *as_packs<Floats>(out + c) = in_form(load_scores(row, c) - best);
        return best;
    }

    // The same in place, with a row in each lane.
    [[gnu::noinline]] Floats convert(Floats* columns) const {
        Floats of_even = columns[0];  // two chains, for a shorter latency
        Floats of_odd = columns[n_columns_ - 1];
        for (int32_t c = 1; c < n_columns_; c += 2) {
            of_even = max(of_even, columns[c - 1]);
            of_odd = max(of_odd, columns[c]);
        }
        Floats best = max(of_even, of_odd);
        best = best == -HUGE_VALF ? Floats{} : best;
        for (int32_t c : wanted_) columns[c] = in_form(columns[c] - best);
        return best;
    }

    const Scores& scores_;
    Form form_;
    int32_t n_columns_;
    int32_t stride_;
    std::vector<int32_t> wanted_;
    Buffer<float> table_;  // each row's columns, and then its best score
};

}  // namespace tmpredict::VARIANT
