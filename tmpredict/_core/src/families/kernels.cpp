// Local Viterbi alignment in 16-bit lanes, in Farrar's striped layout: column j is lane j / Q of vector j % Q.
// Deletions that run from one lane into the next are added by a scan over the lanes, at a fixed cost a row.
#include "families/kernels.hpp"

#include <algorithm>

#include "common/buffer.hpp"
#include "common/simd.hpp"

namespace tmpredict::VARIANT {
namespace {

constexpr int kLanes = 2 * kWidth;

constexpr int16_t kNever = -16000;    // stays in range when the deletions of a whole lane are taken from it
constexpr int16_t kCeiling = 32000;   // 4,000 bits
constexpr int16_t kUnknownScore = -4;
constexpr int16_t kPastLastColumn = -1000;
static_assert(kMostColumns / 8 * 30 < -kNever);

inline Shorts every(int16_t value) { return Shorts{} + value; }

// table[index] in each lane, for a table of 16.
inline Shorts looked_up(const int8_t* table, Shorts index) {
#if defined(__AVX512BW__)
    const __m512i copies = _mm512_maskz_broadcast_i32x4(0xffff, load_as<__m128i>(table));
    return bit_cast<Shorts>(_mm512_shuffle_epi8(copies, bit_cast<__m512i>(index << 8))) >> 8;
#elif defined(__AVX2__)
    const __m256i copies = _mm256_broadcastsi128_si256(load_as<__m128i>(table));
    return bit_cast<Shorts>(_mm256_shuffle_epi8(copies, bit_cast<__m256i>(index << 8))) >> 8;
#else
    for (int lane = 0; lane < kLanes; ++lane) index[lane] = table[index[lane]];
    return index;
#endif
}

struct Costs {
    Shorts insertion_open, insertion_extend, deletion_open, deletion_extend;
    Shorts from_lane_start;  // of extending a deletion from the lane's first column to this one
};

// `deletion` lacks the deletions that began in an earlier lane.
struct Cell {
    Shorts match, insertion, deletion;
};

class Viterbi {
public:
    explicit Viterbi(const Profile& profile)
        : profile_(profile),
          vectors_((profile.columns + kLanes - 1) / kLanes),
          scores_((kUnknown + 1) * vectors_),
          costs_(vectors_) {
        for (int vector = 0; vector < vectors_; ++vector) unpack(vector);
        for (int vector = 0; vector < vectors_; ++vector) {
            costs_[vector].from_lane_start = across_lane_;
            across_lane_ += costs_[vector].deletion_extend;
        }
    }

    LocalAlignment align(const uint8_t* symbols, int length, int least) {
        LocalAlignment best;
        const int rows = fill<false>(symbols, length, best.score);
        if (rows && best.score >= least) {
            fill<true>(symbols, rows, best.score);
            trace_back(rows, best);
        }
        return best;
    }

private:
    // Fills one vector of each residue's scores and of the costs.
    void unpack(int vector) {
        constexpr int kScoreBytes = kAminoAcids / 2;
        Shorts bytes[kScoreBytes + 2] = {};
        Shorts is_real{};
        for (int lane = 0, column = vector; lane < kLanes && column < profile_.columns; ++lane, column += vectors_) {
            for (int k = 0; k < kScoreBytes; ++k) bytes[k][lane] = profile_.scores[column * kScoreBytes + k];
            for (int k = 0; k < 2; ++k) bytes[kScoreBytes + k][lane] = profile_.gaps[2 * column + k];
            is_real[lane] = -1;
        }
        for (int amino_acid = 0; amino_acid < kAminoAcids; ++amino_acid) {
            const Shorts scores = looked_up(profile_.levels, bytes[amino_acid / 2] >> (amino_acid % 2 * 4) & 15);
            scores_[amino_acid * vectors_ + vector] = is_real ? scores : every(kPastLastColumn);
        }
        scores_[kUnknown * vectors_ + vector] = is_real ? every(kUnknownScore) : every(kPastLastColumn);
        const Shorts insertion = bytes[kScoreBytes];
        const Shorts deletion = bytes[kScoreBytes + 1];
        costs_[vector] = {opening_cost(insertion), extension_cost(insertion), opening_cost(deletion),
                          extension_cost(deletion), Shorts{}};
    }

    // Returns how many residues lead up to the best score. Without KeepRows, each row overwrites the last.
    template <bool KeepRows>
    int fill(const uint8_t* symbols, int length, int& best) {
        const size_t kept = KeepRows ? length + 1 : 1;
        cells_ = Buffer<Cell>(kept * vectors_);
        carries_ = Buffer<Shorts>(kept);
        std::fill_n(cells_.data(), vectors_, Cell{every(kNever), every(kNever), every(kNever)});
        Shorts carry = carries_[0] = every(kNever);
        int best_rows = 0;
        best = 0;
        for (int row = 1; row <= length; ++row) {
            Cell* cells = &cells_[KeepRows ? size_t(row) * vectors_ : 0];
            const int top = fill_row(KeepRows ? cells - vectors_ : cells, cells, symbols[row - 1], carry);
            if (KeepRows) carries_[row] = carry;
            if (top > best) {
                best = top;
                best_rows = row;
            }
        }
        return best_rows;
    }

    // `carry` is the deletion that enters each lane: of the row above on entry, and of this row on return.
    int fill_row(const Cell* above, Cell* cells, int symbol, Shorts& carry) const {
        const Shorts* scores = &scores_[symbol * vectors_];
        const Costs* costs = costs_.data();
        const int vectors = vectors_;
        const Shorts entering = carry;
        auto best_above = [&](int vector) {
            const Cell& cell = above[vector];
            return max(max(cell.match, cell.insertion), max(cell.deletion, entering - costs[vector].from_lane_start));
        };
        Shorts diagonal = shifted<1>(best_above(vectors - 1), Shorts{});
        Shorts deletion = every(kNever);
        Shorts top{};
        for (int vector = 0; vector < vectors; ++vector) {
            const Costs& cost = costs[vector];
            const Shorts match = min(max(diagonal, Shorts{}) + scores[vector], every(kCeiling));
            const Shorts insertion =
                max(above[vector].match - cost.insertion_open, above[vector].insertion - cost.insertion_extend);
            diagonal = best_above(vector);
            cells[vector] = {match, insertion, deletion};
            deletion = max(match - cost.deletion_open, deletion - cost.deletion_extend);
            top = max(top, match);
        }
        carry = shifted<1>(scan(deletion, across_lane_), every(kNever));
        return largest(top);
    }

    template <int Steps, size_t... Lane>
    static Shorts shifted(Shorts values, Shorts filler, std::index_sequence<Lane...>) {
        return __builtin_shufflevector(filler, values, (kLanes - Steps + Lane)...);
    }

    // Each lane takes the value of the lane `Steps` before it.
    template <int Steps>
    static Shorts shifted(Shorts values, Shorts filler) {
        return shifted<Steps>(values, filler, std::make_index_sequence<kLanes>());
    }

    // The best deletion that leaves each lane, wherever it began. `cost` is that of crossing the last Span lanes.
    template <int Span = 1>
    static Shorts scan(Shorts leaving, Shorts cost) {
        leaving = max(leaving, max(shifted<Span>(leaving, every(kNever)), every(kNever)) - cost);
        if constexpr (2 * Span == kLanes) return leaving;
        else return scan<2 * Span>(leaving, min(cost + shifted<Span>(cost, Shorts{}), every(-kNever)));
    }

    template <int Span = 1>
    static int largest(Shorts values) {
        values = max(values, shifted<Span>(values, values));
        if constexpr (2 * Span == kLanes) return values[0];
        else return largest<2 * Span>(values);
    }

    struct Scores {
        int match, insertion, deletion;
    };

    Scores at(int row, int column) const {
        const int vector = column % vectors_;
        const int lane = column / vectors_;
        const Cell& cell = cells_[size_t(row) * vectors_ + vector];
        const int carried = carries_[row][lane] - costs_[vector].from_lane_start[lane];
        return {cell.match[lane], cell.insertion[lane], std::max<int>(cell.deletion[lane], carried)};
    }

    void trace_back(int row, LocalAlignment& alignment) const {
        int column = 0;
        while (at(row, column).match != alignment.score) ++column;
        for (;;) {
            alignment.columns.push_back(column);
            if (--row == 0 || --column < 0) break;
            const Scores before = at(row, column);
            const int best = std::max({before.match, before.insertion, before.deletion});
            if (best <= 0) break;
            if (before.match == best) continue;
            if (before.insertion == best) {
                do {
                    alignment.columns.push_back(-1);
                    --row;
                } while (row > 1 && at(row, column).match - profile_.insertion_open(column) <
                                        at(row, column).insertion - profile_.insertion_extend(column));
            } else {
                do --column;
                while (column > 0 && at(row, column).match - profile_.deletion_open(column) <
                                         at(row, column).deletion - profile_.deletion_extend(column));
            }
        }
        alignment.start = row;
        std::reverse(alignment.columns.begin(), alignment.columns.end());
    }

    const Profile& profile_;
    const int vectors_;
    Buffer<Shorts> scores_;  // [symbols, vectors]
    Buffer<Costs> costs_;
    Shorts across_lane_{};
    Buffer<Cell> cells_;
    Buffer<Shorts> carries_;
};

}  // namespace

const Align align = [](const Profile& profile, const uint8_t* symbols, int length, int least) {
    return Viterbi(profile).align(symbols, length, least);
};

}  // namespace tmpredict::VARIANT
