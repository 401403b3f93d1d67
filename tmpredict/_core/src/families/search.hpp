// The matches of one sequence: the filter's candidates, aligned in turn and corrected for composition.
#pragma once

#include <cmath>
#include <vector>

#include "families/filter.hpp"

namespace tmpredict {

struct Match {
    int family;
    float bits;
    LocalAlignment alignment;

    int stop() const { return alignment.start + alignment.columns.size(); }
};

// In bits, how much of a score the composition alone explains, as HMMER's second null model does: the
// residues' odds under the mean of the aligned columns, with a prior of 1/256.
inline double composition_bias(const Profile& profile, const LocalAlignment& alignment, const uint8_t* symbols) {
    int level_counts[kAminoAcids][16] = {};
    int residue_counts[kUnknown + 1] = {};
    for (size_t k = 0; k < alignment.columns.size(); ++k) {
        ++residue_counts[symbols[alignment.start + k]];
        if (alignment.columns[k] < 0) continue;
        for (int amino_acid = 0; amino_acid < kAminoAcids; ++amino_acid)
            ++level_counts[amino_acid][profile.level(alignment.columns[k], amino_acid)];
    }
    const double inserted = std::count(alignment.columns.begin(), alignment.columns.end(), -1);
    double odds[16];
    for (int level = 0; level < 16; ++level) odds[level] = std::exp2(double(profile.levels[level]) / kUnitsPerBit);
    double bits = -8;
    for (int amino_acid = 0; amino_acid < kAminoAcids; ++amino_acid) {
        double sum = inserted;
        for (int level = 0; level < 16; ++level) sum += level_counts[amino_acid][level] * odds[level];
        bits += residue_counts[amino_acid] * std::log2(sum / alignment.columns.size());
    }
    return bits > 30 ? bits : std::log2(1 + std::exp2(bits));
}

// The match of a family within the residues [start, stop). It has no columns unless it scores `least`.
inline Match match_of(const Library& library, Align align, int family, const uint8_t* symbols, int start, int stop,
                      int least) {
    const Profile profile = library.profile(family);
    Match match{family, 0, align(profile, symbols + start, stop - start, least)};
    match.alignment.start += start;
    match.bits = float(match.alignment.score) / kUnitsPerBit;
    if (!match.alignment.columns.empty()) match.bits -= composition_bias(profile, match.alignment, symbols);
    if (match.bits * kUnitsPerBit < least) match.alignment.columns.clear();
    return match;
}

class Search {
public:
    Search(const Library& library, const SearchSettings& settings, Align align)
        : library_(library), settings_(settings), align_(align), filter_(library, settings) {}

    // With `glance_first`, a sequence in which a glance finds nothing is searched no further.
    std::vector<Match> matches(const uint8_t* symbols, int length, bool glance_first) {
        if (glance_first && find(symbols, length, true).empty()) return {};
        return find(symbols, length, false);
    }

private:
    std::vector<Match> find(const uint8_t* symbols, int length, bool is_glance) {
        const int least = settings_.alignment + int(kUnitsPerBit * std::log2(std::max(length, 1)));
        std::vector<Match> found;
        std::vector<Tried> tried;
        depth_.assign(length, 0);
        int failures_left = settings_.failures + settings_.failures * (length / kResiduesPerAllowance);
        for (const Segment& segment : filter_.candidates(symbols, length, is_glance)) {
            const int middle = std::min(segment.start + segment.length / 2, length - 1);
            if (depth_[middle] >= settings_.depth) continue;
            Tried range = range_around(segment, middle, length, tried);
            if (range.start >= range.stop) continue;
            Match match = match_of(library_, align_, segment.family, symbols, range.start, range.stop, least);
            poll_interrupt();
            if (match.alignment.columns.empty()) {
                tried.push_back(range);
                if (--failures_left <= 0) break;
                continue;
            }
            tried.push_back({segment.family, match.alignment.start, match.stop()});
            for (int k = match.alignment.start; k < match.stop(); ++k) ++depth_[k];
            found.push_back(std::move(match));
        }
        return found;
    }

    static constexpr int kResiduesPerAllowance = 1000;
    static constexpr int kSlack = 60;

    // Residues that a family has matched, or has failed to.
    struct Tried {
        int family, start, stop;
    };

    // Where the family could lie, with room for insertions, but short of where it has been tried. A repeat
    // thus gets a match of its own. The range is empty if the segment itself has been tried.
    Tried range_around(const Segment& segment, int middle, int length, const std::vector<Tried>& tried) const {
        const int columns_after = library_.profile(segment.family).columns - segment.column;
        int start = std::max(0, segment.start - segment.column * 3 / 2 - kSlack);
        int stop = std::min(length, segment.start + columns_after * 3 / 2 + kSlack);
        for (const Tried& other : tried) {
            if (other.family != segment.family) continue;
            if (other.stop <= middle) start = std::max(start, other.stop);
            else if (other.start > middle) stop = std::min(stop, other.start);
            else stop = 0;
        }
        return {segment.family, start, stop};
    }

    const Library& library_;
    const SearchSettings settings_;
    const Align align_;
    Filter filter_;
    std::vector<int> depth_;
};

}  // namespace tmpredict
