// The best allowed path for given gains, found from the end of a lane batch to its start.
//
// With emission scores as gains and weighted edges this is Viterbi; with posteriors and free edges it is
// posterior-Viterbi or OAPD. Of equal paths, the one that takes the earlier edge of the model wins.
// label_paths.hpp says when no search is needed.
#pragma once

#include "engine/forward.hpp"

namespace tmpredict::VARIANT {

template <class A, bool kWeighted>
class BestPath {
public:
    using Real = typename A::Real;
    using Int = typename A::Int;
    using Pack = typename Recurrence<MaxPlus<A>>::Pack;
    using Word = std::conditional_t<std::is_same_v<Pack, Floats>, Ints, int32_t>;

    BestPath(const Graph& graph, const LaneBatch& batch, EmissionsBy gains_by)
        : order_(graph, A::kPack),
          transitions_(graph, order_, Direction::kBackward, {kWeighted}, gains_by),
          recurrence_(transitions_),
          batch_(batch),
          pair_(2 * recurrence_.n_cells(), broadcast<Real>(-HUGE_VALF)),
          poll_mask_(poll_mask(graph)) {
        // A choice takes a few bits, so several share a word.
        int used = 0;
        for (uint32_t degree : recurrence_.degrees) {
            int bits = 31 - __builtin_clz(2 * degree - 1);
            if (used + bits > 30) {
                ++n_words_;
                used = 0;
            }
            fields_.push_back({uint32_t(n_words_ - 1), used, (1 << bits) - 1});
            used += bits;
        }
        choices_ = Buffer<Word>(n_words_ * batch.length());
    }

    // Computes the column of `position` and its traceback pointers; call with descending positions. A gain of -inf
    // forbids; `gains` is padded to whole packs.
    void step(int32_t position, const Real* gains) {
        if ((position & poll_mask_) == 0) poll_interrupt();
        if (LaneBatch::Events ending = batch_.ending(position)) advance<true>(position, gains, lanes_of<A>(ending));
        else advance<false>(position, gains, Int{});
        for (auto [index, sequence] : batch_.starting(position)) {
            typename A::Scalar best = -HUGE_VALF;
            Start start{index, sequence, position, -1};
            for (int32_t place : order_.place_of)
                if (auto value = lane(column(position)[place], index) + transitions_.states[place].exit; value > best) {
                    best = value;
                    start.place = place;
                }
            if (start.place >= 0) starts_.push_back(start);
        }
    }

    // Calls `visit(sequence, residue, state)` along the path of each sequence that has one.
    template <class Visit>
    void trace(const Scores& scores, Visit visit) const {
        const int32_t n_states = transitions_.states.size();
        for (Start start : starts_) {
            const Word* words = &choices_[start.position * n_words_];
            int32_t place = start.place;
            int64_t end = scores.offsets[start.sequence + 1];
            // The test of `place` only matters where overflow left a path that leads nowhere.
            for (int64_t i = scores.offsets[start.sequence]; i < end && place < n_states; ++i, words += n_words_) {
                const int32_t state = order_.state_at[place];
                const int32_t merge = recurrence_.merge_of(place);
                visit(start.sequence, i, state);
                const Field field = merge < 0 ? Field{} : fields_[merge];
                auto choice_in = [&, index = start.lane + place % A::kPack](const Word* row) {
                    return field.mask ? lane(row[field.word], index) >> field.shift & field.mask : 0;
                };
                const int32_t choice = choice_in(words);
                const int32_t next = recurrence_.source_of(place, choice);
                // Most residues lie in long loops, which need no look-ups.
                while (next == place && i + 1 < end && choice_in(words + n_words_) == choice) {
                    visit(start.sequence, ++i, state);
                    words += n_words_;
                }
                place = next;
            }
        }
    }

private:
    struct Field {
        uint32_t word;
        int32_t shift, mask;
    };
    struct Start {
        int lane;
        int32_t sequence;
        int32_t position;
        int32_t place;
    };

    Real* column(int32_t position) const { return &pair_[position % 2 * recurrence_.n_cells()]; }

    // Computes one column relative to the best cell of the one before, or float32 would blur on long sequences.
    template <bool kEnding>
    [[gnu::noinline]] void advance(int32_t position, const Real* gains, Int ending) {
        const Field* field = fields_.data();
        Word* words = &choices_[position * n_words_];
        Word word{};
        auto choose = [&](auto term, auto count, Pack) __attribute__((always_inline)) {
            auto value_of = [&](size_t k) -> Pack {
                const auto [cell, weight] = term(k);
                // In a pack, the lanes that a term does not serve need their weight of -inf.
                if constexpr (kWeighted || A::kPack > 1) return cell + weight;
                else return cell;
            };
            const Field own = *field++;
            Pack best = value_of(0);
            if (count > 1) {
                const Word increment = broadcast<Word>(1 << own.shift);
                if (own.shift == 0) word = Word{};
                Word candidate = word;
                for (size_t k = 1; k < count; ++k) {
                    Pack value = value_of(k);
                    candidate += increment;
                    word = value > best ? candidate : word;
                    best = max(value, best);
                }
                words[own.word] = word;
            }
            return best;
        };
        const auto* entry = recurrence_.entry.data();
        const Pack nothing = broadcast<Pack>(-HUGE_VALF);
        Pack* now = as_packs<Pack>(column(position));
        Pack largest[2] = {nothing, nothing};
        auto visit = [&](size_t k, Pack value, Pack gain, int parity) {
            if constexpr (kEnding) value = ending ? broadcast<Pack>(entry[k]) : value;
            now[k] = value += gain;
            largest[parity] = max(largest[parity], value);
        };
        recurrence_.advance(column(position + 1), gains, ending ? Real{} : -shift_, choose, visit, do_nothing);
        Real best = recurrence_.largest(max(largest[0], largest[1]));
        shift_ = best > -HUGE_VALF ? best : Real{};
    }

    StateOrder order_;
    Transitions<MaxPlus<A>> transitions_;
    Recurrence<MaxPlus<A>> recurrence_;
    const LaneBatch& batch_;
    Buffer<Real> pair_;
    int32_t poll_mask_;
    std::vector<Field> fields_;
    size_t n_words_ = 1;
    Buffer<Word> choices_;
    std::vector<Start> starts_;
    Real shift_{};
};

}  // namespace tmpredict::VARIANT
