// Which families are worth aligning to a sequence: words found in the index are extended without gaps, and the
// segments of each family are chained.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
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
            const int stop = std::min(length, first + kBlock);
            look_up(first, stop);
            score_windows(first, stop);
            for (size_t k = next_passing(0); k < n_hits_; k = next_passing(k + 1))
                extend({first + int(hits_[k] >> 24), column_of(hits_[k])});
            if (first % (64 * kBlock) == 63 * kBlock) poll_interrupt();
        }
        return chained();
    }

private:
    static constexpr int kBlock = 128;  // residues whose memory is fetched together
    static constexpr int kAtOnce = 8;
    static constexpr int kAhead = 16;  // hits whose memory is asked for before it is needed
    static_assert(kAhead >= kAtOnce);   // the spare room after the hits serves both
    static constexpr int kWindowStart = -4;
    static constexpr int kWindow = 16;
    static constexpr int kDrop = 9 * kUnitsPerBit;  // an extension stops this far below its best
    static constexpr int kJoin = 10 * kUnitsPerBit;  // the cost of a link in a chain, besides its shift
    static constexpr int kLookBack = 16;
    static constexpr int kDiagonalSlots = 1024;

    struct Bucket {
        uint32_t place, first, stop;
    };
    using Hit = uint32_t;  // its place in the block, and in the lowest three bytes its column
    struct Cell {
        int position, column;
    };
    struct Extended {
        int diagonal, stop;
    };

    const uint8_t* query() const { return &padded_[kMargin]; }
    int score(int position, int column) const {
        return rows_[kMargin + position][library_.prototypes()[column]];
    }

    // Each step is a loop of its own, so that the next one's memory can be fetched meanwhile.
    [[gnu::noinline]] void look_up(int first, int stop) {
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
                *bucket++ = {uint32_t(k), words[k], words[k] + !lacks[k]};
            }
        }
        const uint8_t* entries = library_.entries;
        size_t total = 0;
        for (Bucket& each : buckets_) {
            each = {each.place, word_starts[each.first], word_starts[each.stop]};
            __builtin_prefetch(entries + 3 * size_t(each.first));
            __builtin_prefetch(entries + 3 * size_t(each.stop));
            total += each.stop - each.first;
        }
        if (hits_.size() < total + kAhead) hits_.resize(total + kAhead);
        n_hits_ = total;
        Hit* hit = hits_.data();
        for (const Bucket& each : buckets_) hit = copy_entries(each, hit);
    }

    // Most buckets hold a few entries. Writing kAtOnce of them regardless spares a branch that cannot be predicted.
    Hit* copy_entries(Bucket bucket, Hit* hits) const {
        const uint32_t size = bucket.stop - bucket.first;
        const uint8_t* entries = library_.entries + 3 * size_t(bucket.first);
        const uint32_t place = bucket.place << 24;
        if (size_t(bucket.stop) + kAtOnce >= library_.word_starts.back()) {
            for (uint32_t k = 0; k < size; ++k, entries += 3) hits[k] = entries[0] | entries[1] << 8 | entries[2] << 16 | place;
            return hits + size;
        }
        uint32_t done = 0;
        do {
#pragma GCC unroll 8
            for (int k = 0; k < kAtOnce; ++k) {
                uint32_t entry;
                std::memcpy(&entry, entries + 3 * k, sizeof entry);
                hits[done + k] = (entry & 0xffffff) | place;
            }
            entries += 3 * kAtOnce;
            done += kAtOnce;
        } while (done < size);
        return hits + size;
    }

    int column_of(Hit hit) const { return std::min<int>(hit & 0xffffff, last_column_); }

    // Scores the window around each hit.
    [[gnu::noinline]] void score_windows(int first, int stop) {
        for (int k = 0; k < stop - first + kWindow; ++k) std::copy_n(rows_[kMargin + kWindowStart + first + k], kPrototypes, block_scores_[k]);
        const Hit* hits = hits_.data();
        const size_t n_hits = n_hits_;
        passes_.assign(n_hits + 1, 1);
        uint8_t* __restrict passes = passes_.data();
        const int least = settings_.window;
        const uint8_t* prototypes = library_.prototypes() + kWindowStart;
        const int last_column = last_column_;
        for (size_t k = 0; k < n_hits; ++k) {
            __builtin_prefetch(prototypes + (hits[k + kAhead] & 0xffffff) + kWindow / 2);
            const uint8_t* columns = prototypes + std::min<int>(hits[k] & 0xffffff, last_column);
            const int8_t* scores = block_scores_[hits[k] >> 24];
            int sum = 0;
#pragma GCC unroll 16
            for (int step = 0; step < kWindow; ++step) sum += scores[step * kPrototypes + columns[step]];
            passes[k] = sum >= least;
        }
    }

    // The best score, and its number of steps, going one way from a cell.
    std::pair<int, int> best_run(Cell from, int direction, int room) const {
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

    size_t next_passing(size_t from) const {
        return static_cast<const uint8_t*>(std::memchr(&passes_[from], 1, passes_.size() - from)) - passes_.data();
    }

    [[gnu::noinline]] void extend(Cell hit) {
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
    const int last_column_ = library_.n_columns() - 1;
    std::vector<uint8_t> padded_;
    std::vector<const int8_t*> rows_;  // for each padded residue, its score with every prototype
    int length_ = 0;
    std::vector<Bucket> buckets_;
    std::vector<Hit> hits_;
    size_t n_hits_ = 0;
    std::vector<uint8_t> passes_;  // for each hit, and a last 1
    int8_t block_scores_[kBlock + kWindow][kPrototypes];  // copies of the rows, so that a window needs no pointers
    std::vector<Extended> extended_;
    std::vector<Segment> segments_;
};

}  // namespace tmpredict
