// The best allowed path for given gains, found from the end of the tape to its start.
//
// With emission scores as gains and weighted edges this is Viterbi; with posteriors and free edges it is
// posterior-Viterbi or OAPD. Of equal paths, the one that takes the earlier edge of the model wins.
#pragma once

#include "engine/forward.hpp"

namespace tmpredict::VARIANT {

enum class GainsBy { kColumn, kState };

template <class A>
class BestPath {
public:
    using Real = typename A::Real;
    using Int = typename A::Int;

    BestPath(const Graph& graph, const StateOrder& order, const Tape& tape, bool weighted, GainsBy gains_by)
        : flow_(graph, order, Direction::kBackward, {weighted}), order_(order), tape_(tape),
          pair_(2 * flow_.n_cells(), kForbidden) {
        if (gains_by == GainsBy::kState)
            for (size_t state = 0; state < flow_.n_states(); ++state) flow_.steps[state].emission = flow_.offset(state);
        // A junction's choice takes a few bits, so several share a word.
        uint32_t first = 0;
        int used = 0;
        for (uint32_t end : flow_.junction_ends) {
            int bits = 32 - __builtin_clz(end - first - 1);
            if (used + bits > 31) ++n_words_, used = 0;
            fields_.push_back({first, uint32_t(n_words_ - 1), used, (1 << bits) - 1});
            used += bits, first = end;
        }
        choices_ = buffer<Int>(n_words_ * tape.length());
    }

    // Call with descending positions. A gain of -inf forbids.
    void step(int32_t position, const Real* gains) {
        Real *later = &pair_[(position + 1) % 2 * flow_.n_cells()], *now = &pair_[position % 2 * flow_.n_cells()];
        choose(later, &choices_[position * n_words_]);
        if (Tape::Events closing = tape_.closing(position)) advance<true>(later, now, gains, lanes_of<A>(closing));
        else advance<false>(later, now, gains, Int{});
        for (auto [index, sequence] : tape_.opening(position)) {
            typename A::Scalar best = -HUGE_VALF;
            Start start{index, sequence, position, -1};
            for (size_t state = 0; state < flow_.n_states(); ++state)
                if (auto value = lane(now[state], index) + flow_.exit[state]; value > best)
                    best = value, start.place = state;
            if (start.place >= 0) starts_.push_back(start);
        }
    }

    // Calls `visit(sequence, residue, state)` along the path of each sequence that has one.
    template <class Visit>
    void trace(const Scores& scores, Visit visit) const {
        const uint32_t n_states = flow_.n_states();
        for (Start start : starts_) {
            const Int* words = &choices_[start.position * n_words_];
            uint32_t place = start.place;
            int64_t end = scores.offsets[start.sequence + 1];
            // The test of `place` only matters where overflow left a path that leads nowhere.
            for (int64_t i = scores.offsets[start.sequence]; i < end && place < n_states; ++i, words += n_words_) {
                visit(start.sequence, i, order_.state_at[place]);
                place = flow_.steps[place].cell / sizeof(Real);
                if (place > n_states) {
                    const Field& field = fields_[place - n_states - 1];
                    int32_t choice = lane(words[field.word], start.lane) >> field.shift & field.mask;
                    place = flow_.terms[field.first_term + choice].cell / sizeof(Real);
                }
            }
        }
    }

private:
    struct Field {
        uint32_t first_term, word;
        int32_t shift, mask;
    };
    struct Start {
        int lane;
        int32_t sequence, position, place;
    };

    void choose(Real* column, Int* words) const {
        Real* junction = column + flow_.n_states() + 1;
        const auto *first = flow_.terms.data(), *term = first;
        const Field* field = fields_.data();
        Int word{};
        for (uint32_t end : flow_.junction_ends) {
            const Int others = field->shift ? word : Int{}, increment = broadcast<Int>(1 << field->shift);
            Int candidate = word = others;
            Real best = at(column, term->cell) + term->weight;
            for (++term; term != first + end; ++term) {
                Real value = at(column, term->cell) + term->weight;
                candidate += increment;
                word = value > best ? candidate : word;
                best = max(value, best);
            }
            *junction++ = best;
            words[field++->word] = word;
        }
    }

    // Values are kept relative to the best of the column before, or float32 would blur on long sequences.
    template <bool kClosing>
    void advance(const Real* __restrict later, Real* __restrict now, const Real* gains, Int closing) {
        const auto* steps = flow_.steps.data();
        const auto* entry = flow_.entry.data();
        const Real shift = shift_;
        Real even = kForbidden, odd = kForbidden;
        alternate(0, flow_.n_states(), even, odd, [&](size_t state, Real& best) {
            Real value = (at(later, steps[state].cell) - shift) + steps[state].weight;
            if constexpr (kClosing) value = closing ? broadcast<Real>(entry[state]) : value;
            value += at(gains, steps[state].emission);
            now[state] = value;
            best = max(value, best);
        });
        Real best = max(even, odd);
        shift_ = best > kForbidden ? best : Real{};
    }

    const Real kForbidden = broadcast<Real>(-HUGE_VALF);
    Flow<MaxPlus<A>> flow_;
    const StateOrder& order_;
    const Tape& tape_;
    std::vector<Real> pair_;
    std::vector<Field> fields_;
    size_t n_words_ = 1;
    std::unique_ptr<Int[]> choices_;
    std::vector<Start> starts_;
    Real shift_{};
};

}  // namespace tmpredict::VARIANT
