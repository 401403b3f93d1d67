// A library of profiles, and what each SIMD variant provides. families.pyi gives the shapes.
// Scores are whole numbers of eighths of a bit, so every variant finds the same alignments.
#pragma once

#include <cstdint>
#include <vector>

namespace tmpredict {

constexpr int kAminoAcids = 20;
constexpr int kUnknown = 20;
constexpr int kUnitsPerBit = 8;
constexpr int kMostColumns = 2000;  // of one profile: bounds the memory of a traceback

// Of a byte of `gaps`, or of a vector of them.
template <class Bytes>
inline Bytes opening_cost(Bytes gap) {
    return (gap & 15) * kUnitsPerBit;
}

template <class Bytes>
inline Bytes extension_cost(Bytes gap) {
    return (gap >> 4) * (kUnitsPerBit / 4);
}

// One family. Each byte of `scores` and `gaps` holds two numbers, the first in its low half.
struct Profile {
    const uint8_t* scores;  // [columns, 10]: for each amino acid, an index into `levels`
    const uint8_t* gaps;    // [columns, 2]: opening and extending an insertion, then a deletion, after the column
    const int8_t* levels;   // [16]
    int columns;

    int level(int column, int amino_acid) const {
        return scores[column * (kAminoAcids / 2) + amino_acid / 2] >> (amino_acid % 2 * 4) & 15;
    }
    int insertion_open(int column) const { return opening_cost<int>(gaps[2 * column]); }
    int insertion_extend(int column) const { return extension_cost<int>(gaps[2 * column]); }
    int deletion_open(int column) const { return opening_cost<int>(gaps[2 * column + 1]); }
    int deletion_extend(int column) const { return extension_cost<int>(gaps[2 * column + 1]); }
};

struct LocalAlignment {
    int score = 0;
    int start = 0;                 // the first residue
    std::vector<int32_t> columns;  // for each residue from there on; -1 if it is inserted
};

// The best local alignment of a sequence to a profile, with affine gaps (Viterbi). It is traced back only if
// it scores `least` or more. Of equal ends, the first residue and then the first column is taken.
using Align = LocalAlignment (*)(const Profile&, const uint8_t* symbols, int length, int least);

namespace baseline { extern const Align align; }
namespace avx2 { extern const Align align; }
namespace avx512 { extern const Align align; }

}  // namespace tmpredict
