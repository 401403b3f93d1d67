// Emission scores in the form that a sweep reads: relative to the best column of their row.
#pragma once

#include "common/buffer.hpp"
#include "engine/tape.hpp"

namespace tmpredict::VARIANT {

class Emissions {
public:
    enum Form { kWeights, kLogs };

    Emissions(const Scores& scores, Form form)
        : scores_(scores), stride_((scores.n_columns + kWidth - 1) / kWidth * kWidth),
          table_((scores.n_rows + 1) * stride_), row_best_(scores.n_rows) {
        const Floats forbidden = splat(-HUGE_VALF);
        for (int64_t row = 0; row < scores.n_rows; ++row) {
            Floats best = forbidden;
            for (int64_t c = 0; c < stride_; c += kWidth) best = max(best, load_scores(row, c));
            float top = largest_lane(best);
            row_best_[row] = top = top == -HUGE_VALF ? 0 : top;
            for (int64_t c = 0; c < stride_; c += kWidth) {
                Floats relative = load_scores(row, c) - top;
                if (form == kWeights) relative = relative == forbidden ? Floats{} : exp(relative);
                store(&table_[row * stride_ + c], relative);
            }
        }
        std::fill_n(&table_[scores.n_rows * stride_], stride_, 0.0f);  // for idle lanes
    }

    const Scores& scores() const { return scores_; }
    // The room that `fetch` needs, in values.
    int64_t stride() const { return stride_; }

    // One value a column, for the residue of each lane.
    void fetch(const int32_t* residues, Floats* out) const {
        const float* rows[kWidth];
        for (int lane = 0; lane < kWidth; ++lane) rows[lane] = row_of(residues[lane]);
        for (int64_t c = 0; c < stride_; c += kWidth) {
            Floats block[kWidth];
#pragma GCC unroll 16
            for (int lane = 0; lane < kWidth; ++lane) block[lane] = load(rows[lane] + c);
            transpose(block);
#pragma GCC unroll 16
            for (int lane = 0; lane < kWidth; ++lane) out[c + lane] = block[lane];
        }
    }

    void fetch(const int32_t* residue, float* out) const {
        const float* row = row_of(*residue);
        for (int64_t c = 0; c < stride_; c += kWidth) store(out + c, load(row + c));
    }

    void fetch(const int32_t* residue, Wide* out) const {
        int64_t row = scores_.index[*residue];
        for (int64_t c = 0; c < scores_.n_columns; ++c)
            out[c] = Wide::from_log(double(scores_.rows[row * scores_.n_columns + c]) - row_best_[row]);
    }

    // What was taken out of a sequence's scores to make them relative.
    double log_offset(int32_t sequence) const {
        double total = 0;
        for (int64_t i = scores_.offsets[sequence]; i < scores_.offsets[sequence + 1]; ++i)
            total += row_best_[scores_.index[i]];
        return total;
    }

private:
    const float* row_of(int32_t residue) const {
        return &table_[(residue == Tape::kIdle ? scores_.n_rows : scores_.index[residue]) * stride_];
    }

    // Columns from `first` on, padded with -inf.
    Floats load_scores(int64_t row, int64_t first) const {
        int64_t start = row * scores_.n_columns + first, size = scores_.n_rows * scores_.n_columns;
        Floats values{};
        if (start + kWidth <= size) values = load(scores_.rows + start);
        else std::memcpy(&values, scores_.rows + start, (size - start) * sizeof(float));
        return lane_numbers() < int32_t(scores_.n_columns - first) ? values : splat(-HUGE_VALF);
    }

    const Scores& scores_;
    int64_t stride_;
    Buffer<float> table_;
    std::vector<float> row_best_;
};

}  // namespace tmpredict::VARIANT
