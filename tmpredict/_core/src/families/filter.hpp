// Which families are worth aligning to a sequence: word hits are extended without gaps, and the
// segments of each family are chained.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <tuple>
#include <vector>

#include "common/interrupt.hpp"
#include "families/word_hits.hpp"

namespace tmpredict {

// A gapless alignment. `column` counts from the start of the family.
struct Segment {
    int family, start, column, length, score;
    int chain;  // the best score of a chain of segments that ends in this one

    int diagonal() const { return start - column; }
};

class Filter {
public:
    Filter(const Library& library, const SearchSettings& settings)
        : library_(library), settings_(settings), word_hits_(library, settings.window) {}

    // The segments that end a good chain, the best first. A glance takes only the first pattern's words.
    std::vector<Segment> candidates(const uint8_t* symbols, int length, bool is_glance) {
        const size_t n_patterns = std::min(library_.patterns.size(), is_glance ? 1 : SIZE_MAX);
        padded_.assign(length + 2 * kMargin, kPastEnd);
        std::copy_n(symbols, length, &padded_[kMargin]);
        length_ = length;
        extended_.assign(kDiagonalSlots, {0, 0});
        segments_.clear();
        for (int first = 0; first < length; first += kBlock) {
            word_hits_.for_each(query(), first, std::min(kBlock, length - first), n_patterns,
                                [&](Cell hit) { extend(hit); });
            if (first % (64 * kBlock) == 63 * kBlock) poll_interrupt();
        }
        return chained();
    }

private:
    static constexpr int kBlock = WordHits::kBlock;
    static constexpr int kDrop = 9 * kUnitsPerBit;  // an extension stops this far below its best
    static constexpr int kJoin = 10 * kUnitsPerBit;  // the cost of a link in a chain, besides its shift
    static constexpr int kLookBack = 16;
    static constexpr int kDiagonalSlots = 1024;

    struct Extended {
        int diagonal, stop;
    };

    const uint8_t* query() const { return &padded_[kMargin]; }
    int score(int position, int column) const {
        return library_.scores_of(query()[position])[library_.prototypes()[column]];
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

    void extend(Cell hit) {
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
    WordHits word_hits_;
    std::vector<uint8_t> padded_;
    int length_ = 0;
    std::vector<Extended> extended_;
    std::vector<Segment> segments_;
};

}  // namespace tmpredict
