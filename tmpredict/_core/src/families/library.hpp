// The profiles of a library and the index of their likely words, as views of arrays that have been checked.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "families/kernels.hpp"

namespace tmpredict {

constexpr int kPrototypes = 256;
constexpr int kPastEnd = 21;  // the symbol beyond either end of a sequence
constexpr int kMargin = 32;   // of padding around the sequence and the columns' prototypes
constexpr int kLongestPattern = 16;

struct Library {
    std::vector<int32_t> offsets;  // [families + 1], in columns
    const uint8_t* scores;
    const uint8_t* gaps;
    const int8_t* levels;

    // For gapless extension each column is one byte: the nearest of 256 typical columns.
    std::vector<int8_t> prototype_scores;  // [symbols up to kPastEnd, kPrototypes]
    std::vector<uint8_t> padded_prototypes;

    // A word is the classes of the residues at the positions of a pattern.
    std::vector<uint8_t> classes;  // [amino acids]
    int n_classes;
    std::vector<std::vector<int32_t>> patterns;
    std::vector<uint32_t> word_starts;  // [patterns * words + 1], in entries
    const uint8_t* entries;             // three bytes each, least first: the column at which the word starts

    int32_t n_columns() const { return offsets.back(); }
    const uint8_t* prototypes() const { return padded_prototypes.data() + kMargin; }
    const int8_t* scores_of(int symbol) const { return &prototype_scores[symbol * kPrototypes]; }

    int family_of(int32_t column) const {
        return std::upper_bound(offsets.begin(), offsets.end(), column) - offsets.begin() - 1;
    }

    Profile profile(int family) const {
        const size_t first = offsets[family];
        return {scores + first * (kAminoAcids / 2), gaps + 2 * first, levels, offsets[family + 1] - offsets[family]};
    }
};

// Thresholds in eighths of a bit, and counts. families.pyi says what each means.
struct SearchSettings {
    int window, segment, chain, alignment, depth, failures;
};

}  // namespace tmpredict
