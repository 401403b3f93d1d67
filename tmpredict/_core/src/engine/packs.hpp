// A *pack* is the cells of a column that one instruction handles: one state when the lanes hold
// sequences, and a vector of states when there is a single sequence. The inner loops run over packs.
#pragma once

#include <map>
#include <vector>

#include "engine/arithmetic.hpp"

namespace tmpredict::VARIANT {

constexpr int32_t kNoCell = -1;

template <class Cell, class Weight, int kPack>
class Packs;

template <class Cell, class Weight>
class Packs<Cell, Weight, 1> {
public:
    using Pack = Cell;
    using Factor = Weight;
    using Source = uint32_t;  // a byte offset, which saves a shift for each load

    Source source(const int32_t* cell) { return *cell * sizeof(Cell); }
    const Cell& read(const Cell* column, Source source) const {
        return *reinterpret_cast<const Cell*>(reinterpret_cast<const char*>(column) + source);
    }
    static Cell largest(Pack pack) { return pack; }
};

#ifdef __AVX2__
// Hardware gathers are no faster than scalar loads. The cells that a pack reads lie in a few vectors of
// the column, though, so a few permutations fetch them.
template <>
class Packs<float, float, kWidth> {
public:
    using Pack = Floats;
    using Factor = Floats;
    struct Source {
        uint32_t first, last;  // into `moves_`
    };

    // A lane with kNoCell reads 0. At least one lane has a cell.
    Source source(const int32_t* cells) {
        std::map<int32_t, Ints> by_vector;
        for (int lane = 0; lane < kWidth; ++lane)
            if (cells[lane] != kNoCell)
                by_vector.try_emplace(cells[lane] / kWidth, lane_numbers()).first->second[lane] =
                    kTake | cells[lane] % kWidth;
        uint32_t first = moves_.size();
        for (auto& [vector, lanes] : by_vector) moves_.push_back(lanes), starts_.push_back(vector * kWidth);
        return {first, uint32_t(moves_.size())};
    }

    Floats read(const float* column, Source source) const {
        const Ints* moves = moves_.data();
        const uint32_t* starts = starts_.data();
        Floats pack = merge(Floats{}, load(column + starts[source.first]), moves[source.first]);
        for (size_t k = source.first + 1; k < source.last; ++k) pack = merge(pack, load(column + starts[k]), moves[k]);
        return pack;
    }

    static float largest(Pack pack) { return largest_lane(pack); }

private:
#ifdef __AVX512F__
    static constexpr int32_t kTake = kWidth;
    static Floats merge(Floats pack, Floats from, Ints lanes) {
        return _mm512_permutex2var_ps(pack, bit_cast<__m512i>(lanes), from);
    }
#else
    static constexpr int32_t kTake = INT32_MIN;
    static Floats merge(Floats pack, Floats from, Ints lanes) {
        return _mm256_blendv_ps(pack, _mm256_permutevar8x32_ps(from, bit_cast<__m256i>(lanes)), bit_cast<Floats>(lanes));
    }
#endif

    std::vector<Ints> moves_;       // for each lane: keep it, or kTake and the lane to take
    std::vector<uint32_t> starts_;  // the vector that each move takes from
};
#endif

// An aligned column, seen as packs.
template <class Pack, class Cell>
inline auto* as_packs(Cell* cells) {
    return reinterpret_cast<std::conditional_t<std::is_const_v<Cell>, const Pack, Pack>*>(cells);
}

// Calls `visit(index, accumulator)` over a range, with two accumulators in turn to halve the latency.
template <class Accumulator, class Visit>
inline void alternate(size_t first, size_t last, Accumulator& even, Accumulator& odd, Visit visit) {
    size_t index = first;
    for (; index + 1 < last; index += 2) visit(index, even), visit(index + 1, odd);
    if (index < last) visit(index, even);
}

}  // namespace tmpredict::VARIANT
