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
        rows_.resize(padded_.size());
        for (size_t k = 0; k < rows_.size(); ++k) rows_[k] = &library_.prototype_scores[padded_[k] * kPrototypes];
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
    static constexpr int kAtOnce = 8;
    static constexpr int kAhead = 64;  // hits whose memory is asked for before it is needed
    static_assert(kAhead >= kAtOnce);   // the spare room after the hits serves both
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
        int position;
        int column;  // at first, the place of its entry in the index
    };
    struct Extended {
        int diagonal, stop;
    };

    const uint8_t* query() const { return &padded_[kMargin]; }
    int score(int position, int column) const {
        return rows_[kMargin + position][library_.prototypes()[column]];
    }

    // Each step is a loop of its own, so that the next one's memory can be fetched meanwhile.
    void look_up(int first, int stop) {
        const int count = stop - first;
        uint8_t classes[kBlock + kLongestPattern];
        uint8_t is_unknown[kBlock + kLongestPattern];
        for (int k = 0; k < count + kLongestPattern; ++k) {
            classes[k] = library_.classes[query()[first + k]];
            is_unknown[k] = query()[first + k] >= kAminoAcids;
        }
        buckets_.resize(count * library_.patterns.size());
        Bucket* bucket = buckets_.data();
        const uint32_t* word_starts = library_.word_starts.data();
        const uint32_t n_classes = library_.n_classes;
        for (size_t pattern = 0; pattern < library_.patterns.size(); ++pattern) {
            uint32_t words[kBlock];
            uint8_t lacks[kBlock] = {};
            std::fill_n(words, count, pattern);
            for (int offset : library_.patterns[pattern]) {
                for (int k = 0; k < count; ++k) words[k] = words[k] * n_classes + classes[k + offset];
                for (int k = 0; k < count; ++k) lacks[k] |= is_unknown[k + offset];
            }
            for (int k = 0; k < count; ++k) {
                __builtin_prefetch(word_starts + words[k]);
                *bucket = {first + k, words[k], 0};
                bucket += !lacks[k];
            }
        }
        buckets_.resize(bucket - buckets_.data());
        size_t total = 0;
        for (Bucket& each : buckets_) {
            each = {each.position, word_starts[each.first], word_starts[each.first + 1]};
            total += each.stop - each.first;
        }
        if (hits_.size() < total + kAhead) hits_.resize(total + kAhead);
        n_hits_ = total;
        // Most buckets hold a few entries. Writing kAtOnce of them regardless spares a branch that cannot be predicted.
        Hit* hit = hits_.data();
        for (const Bucket& each : buckets_) {
            const uint32_t size = each.stop - each.first;
            uint32_t done = 0;
            do {
                for (uint32_t k = done; k < done + kAtOnce; ++k) hit[k] = {each.position, int(each.first + k)};
                done += kAtOnce;
            } while (done < size);
            hit += size;
        }
        const uint8_t* entries = library_.entries;
        const int last_column = library_.n_columns() - 1;
        for (Hit* each = hits_.data(); each != hit; ++each) {
            __builtin_prefetch(entries + 3 * size_t(each[kAhead].column));
            const uint8_t* bytes = entries + 3 * size_t(each->column);
            each->column = std::min(bytes[0] | bytes[1] << 8 | bytes[2] << 16, last_column);
        }
    }

    // Keeps the hits whose window scores enough. There is no branch, since it could not be predicted.
    void score_windows() {
        Hit* hits = hits_.data();
        const int least = settings_.window;
        const uint8_t* prototypes = library_.prototypes() + kWindowStart;
        const int8_t* const* scores_of_residue = &rows_[kMargin] + kWindowStart;
        const size_t n_hits = n_hits_;
        size_t kept = 0;
        for (size_t k = 0; k < n_hits; ++k) {
            const Hit hit = hits[k];
            __builtin_prefetch(prototypes + hits[k + kAhead / 4].column + kWindow / 2);
            const uint8_t* columns = prototypes + hit.column;
            const int8_t* const* rows = scores_of_residue + hit.position;
            int sum = 0;
#pragma GCC unroll 16
            for (int step = 0; step < kWindow; ++step) sum += rows[step][columns[step]];
            hits[kept] = hit;
            kept += sum >= least;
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
        // A run may stray into a neighbouring family, which only adds a little noise to its score.
        const int family = library_.family_of(hit.column);
        const int column = hit.column - library_.offsets[family];
        const int back = std::min(before, column);
        const int forward = std::min(after, library_.offsets[family + 1] - hit.column);
        earlier = {diagonal, hit.position + forward};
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
    std::vector<const int8_t*> rows_;  // for each padded residue, its score with every prototype
    int length_ = 0;
    std::vector<Bucket> buckets_;
    std::vector<Hit> hits_;
    size_t n_hits_ = 0;
    std::vector<Extended> extended_;
    std::vector<Segment> segments_;
};

}  // namespace tmpredict
