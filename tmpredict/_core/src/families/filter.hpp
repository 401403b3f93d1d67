// Which families are worth aligning to a sequence: words found in the index are extended without gaps, and the
// segments of each family are chained.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <tuple>
#include <vector>

#include "common/interrupt.hpp"
#include "families/library.hpp"

namespace tmpredict {

// A gapless alignment. `column` counts from the start of the family.
struct Segment {
    int family, start, column, length, score;
    int chain;  // the best score of a chain of segments that ends in this one

    int diagonal() const { return start - column; }
};

class Filter {
public:
    Filter(const Library& library, const SearchSettings& settings) : library_(library), settings_(settings) {}

    // The segments that end a good chain, the best first.
    std::vector<Segment> candidates(const uint8_t* symbols, int length) {
        padded_.assign(length + 2 * kMargin, kPastEnd);
        std::copy_n(symbols, length, &padded_[kMargin]);
        length_ = length;
        extended_.assign(kDiagonalSlots, {0, 0});
        segments_.clear();
        for (int first = 0; first < length; first += kBlock) {
            look_up(first, std::min(length, first + kBlock));
            score_windows();
            for (size_t k = 0; k < n_hits_; ++k) extend(hits_[k]);
            if (first % (64 * kBlock) == 63 * kBlock) poll_interrupt();
        }
        return chained();
    }

private:
    static constexpr int kBlock = 128;  // residues whose memory is fetched together
    static constexpr int kWindowStart = -4;
    static constexpr int kWindow = 16;
    static constexpr int kDrop = 9 * kUnitsPerBit;  // an extension stops this far below its best
    static constexpr int kJoin = 10 * kUnitsPerBit;  // the cost of a link in a chain, besides its shift
    static constexpr int kLookBack = 16;
    static constexpr int kDiagonalSlots = 1024;

    struct Bucket {
        int position;
        uint32_t first, stop;
    };
    struct Hit {
        int position, column;
    };
    struct Extended {
        int diagonal, stop;
    };

    const uint8_t* query() const { return &padded_[kMargin]; }
    int score(int position, int column) const {
        return library_.prototype_scores[library_.prototypes()[column] * kPrototypeRow + query()[position]];
    }

    void look_up(int first, int stop) {
        buckets_.clear();
        for (int position = first; position < stop; ++position) {
            for (size_t pattern = 0; pattern < library_.patterns.size(); ++pattern) {
                uint32_t word = pattern;
                bool is_known = true;
                for (int offset : library_.patterns[pattern]) {
                    const uint8_t symbol = query()[position + offset];
                    is_known &= symbol < kAminoAcids;
                    word = word * library_.n_classes + library_.classes[symbol];
                }
                if (!is_known) continue;
                __builtin_prefetch(&library_.word_starts[word]);
                buckets_.push_back({position, word, 0});
            }
        }
        size_t total = 0;
        for (Bucket& bucket : buckets_) {
            bucket.stop = library_.word_starts[bucket.first + 1];
            bucket.first = library_.word_starts[bucket.first];
            __builtin_prefetch(library_.entries + 3 * size_t(bucket.first));
            total += bucket.stop - bucket.first;
        }
        if (hits_.size() < total) hits_.resize(total);
        n_hits_ = 0;
        for (const Bucket& bucket : buckets_) {
            for (uint32_t entry = bucket.first; entry < bucket.stop; ++entry) {
                const int column = library_.entry(entry);
                __builtin_prefetch(library_.prototypes() + column);
                hits_[n_hits_++] = {bucket.position, column};
            }
        }
    }

    // Keeps the hits whose window scores enough. There is no branch, since it could not be predicted.
    void score_windows() {
        const int8_t* table = library_.prototype_scores.data();
        const uint8_t* prototypes = library_.prototypes() + kWindowStart;
        const uint8_t* residues = query() + kWindowStart;
        size_t kept = 0;
        for (size_t k = 0; k < n_hits_; ++k) {
            const Hit hit = hits_[k];
            int sum = 0;
#pragma GCC unroll 16
            for (int step = 0; step < kWindow; ++step)
                sum += table[prototypes[hit.column + step] * kPrototypeRow + residues[hit.position + step]];
            hits_[kept] = hit;
            kept += sum >= settings_.window;
        }
        n_hits_ = kept;
    }

    // The best score, and its number of steps, going one way from a cell.
    std::pair<int, int> best_run(Hit from, int direction, int room) const {
        int sum = 0;
        int best = 0;
        int best_steps = 0;
        for (int step = 0; step < room && sum > best - kDrop; ++step) {
            sum += score(from.position + direction * step, from.column + direction * step);
            best_steps = sum > best ? step + 1 : best_steps;
            best = std::max(best, sum);
        }
        return {best, best_steps};
    }

    void extend(Hit hit) {
        const int diagonal = hit.column - hit.position;
        Extended& earlier = extended_[unsigned(diagonal) % kDiagonalSlots];
        if (earlier.diagonal == diagonal && hit.position < earlier.stop) return;
        const int room = std::min(length_ - hit.position, library_.n_columns() - hit.column);
        const auto [right, after] = best_run(hit, 1, room);
        const auto [left, before] = best_run({hit.position - 1, hit.column - 1}, -1, std::min(hit.position, hit.column));
        if (left + right < settings_.segment) return;
        earlier = {diagonal, hit.position + after};
        // A run may stray into a neighbouring family, which only adds a little noise to its score.
        const int family = library_.family_of(hit.column);
        const int column = hit.column - library_.offsets[family];
        const int back = std::min(before, column);
        const int forward = std::min(after, library_.offsets[family + 1] - hit.column);
        segments_.push_back({family, hit.position - back, column - back, back + forward, left + right, left + right});
    }

    std::vector<Segment> chained() {
        auto place = [](const Segment& each) { return std::tie(each.family, each.start, each.column, each.length); };
        std::stable_sort(segments_.begin(), segments_.end(), [&](auto& a, auto& b) { return place(a) < place(b); });
        std::vector<Segment> good;
        for (int k = 0; k < int(segments_.size()); ++k) {
            Segment& last = segments_[k];
            for (int j = k - 1; j >= std::max(0, k - kLookBack) && segments_[j].family == last.family; --j) {
                const Segment& first = segments_[j];
                const int apart = std::min(last.start - first.start, last.column - first.column);
                if (apart < first.length * 3 / 4) continue;
                const int shift = std::abs(last.diagonal() - first.diagonal());
                last.chain = std::max(last.chain, first.chain + last.score - kJoin - shift / 2);
            }
            if (last.chain >= settings_.chain) good.push_back(last);
        }
        std::stable_sort(good.begin(), good.end(), [](auto& a, auto& b) { return a.chain > b.chain; });
        return good;
    }

    const Library& library_;
    const SearchSettings settings_;
    std::vector<uint8_t> padded_;
    int length_ = 0;
    std::vector<Bucket> buckets_;
    std::vector<Hit> hits_;
    size_t n_hits_ = 0;
    std::vector<Extended> extended_;
    std::vector<Segment> segments_;
};

}  // namespace tmpredict
