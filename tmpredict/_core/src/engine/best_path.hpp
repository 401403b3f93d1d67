// The best allowed path for given gains, found from the end of the tape to its start.
//
// With emission scores as gains and weighted edges this is Viterbi; with posteriors and free edges it is
// posterior-Viterbi or OAPD. Of equal paths, the one that takes the earlier edge of the model wins.
#pragma once

#include "engine/forward.hpp"

namespace tmpredict::VARIANT {

template <class A, bool kWeighted>
class BestPath {
public:
    using Real = typename A::Real;
    using Int = typename A::Int;
    using Pack = typename Flow<MaxPlus<A>>::Pack;
    using Word = std::conditional_t<std::is_same_v<Pack, Floats>, Ints, int32_t>;

    BestPath(const Graph& graph, const StateOrder& order, const Tape& tape, EmissionsBy gains_by)
        : flow_(graph, order, Direction::kBackward, {kWeighted}, gains_by), order_(order), tape_(tape),
          pair_(2 * flow_.n_cells(), broadcast<Real>(-HUGE_VALF)) {
        // A junction's choice takes a few bits, so several share a word.
        int used = 0;
        flow_.for_each_junction([&](const auto*, uint32_t degree) {
            int bits = 31 - __builtin_clz(2 * degree - 1);
            if (used + bits > 30) ++n_words_, used = 0;
            fields_.push_back({uint32_t(n_words_ - 1), used, (1 << bits) - 1});
            used += bits;
        });
        choices_ = Buffer<Word>(n_words_ * tape.length());
    }

    // Call with descending positions. A gain of -inf forbids; `gains` is padded to whole packs.
    void step(int32_t position, const Real* gains) {
        Real *later = &pair_[(position + 1) % 2 * flow_.n_cells()], *now = &pair_[position % 2 * flow_.n_cells()];
        choose(later, &choices_[position * n_words_]);
        Tape::Events closing = tape_.closing(position);
        if (closing) advance<true>(later, as_packs<Pack>(now), gains, lanes_of<A>(closing));
        else advance<false>(later, as_packs<Pack>(now), gains, Int{});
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
        const int32_t first_junction = flow_.first_junction(), nowhere = flow_.empty_cell();
        for (Start start : starts_) {
            const Word* words = &choices_[start.position * n_words_];
            int32_t place = start.place;
            int64_t end = scores.offsets[start.sequence + 1];
            // The test of `place` only matters where overflow left a path that leads nowhere.
            for (int64_t i = scores.offsets[start.sequence]; i < end && place != nowhere; ++i, words += n_words_) {
                const int32_t state = order_.state_at[place], junction = flow_.cell_read_by[place] - first_junction;
                visit(start.sequence, i, state);
                if (junction < 0) {
                    place = flow_.cell_read_by[place];
                    continue;
                }
                const Field field = fields_[junction / A::kPack];
                auto choice_in = [&, index = start.lane + junction % A::kPack](const Word* row) {
                    return field.mask ? lane(row[field.word], index) >> field.shift & field.mask : 0;
                };
                const int32_t choice = choice_in(words), next = flow_.junctions[junction][choice].cell;
                // Most residues lie in long loops, which need no look-ups.
                while (next == place && i + 1 < end && choice_in(words + n_words_) == choice)
                    visit(start.sequence, ++i, state), words += n_words_;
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
        int32_t sequence, position, place;
    };

    void choose(Real* column, Word* words) const {
        Pack* junction = as_packs<Pack>(column + flow_.first_junction());
        const Field* field = fields_.data();
        auto value_of = [&](const auto* term) -> Pack {
            // Terms that pad a pack need their weight of -inf.
            if constexpr (kWeighted || A::kPack > 1) return flow_.read(column, term->source) + term->weight;
            else return flow_.read(column, term->source);
        };
        Word word{};
        flow_.for_each_junction([&](const auto* terms, auto degree) {
            const Field own = *field++;
            Pack best = value_of(terms);
            if (degree > 1) {
                const Word increment = broadcast<Word>(1 << own.shift);
                if (own.shift == 0) word = Word{};
                Word candidate = word;
                for (size_t k = 1; k < degree; ++k) {
                    Pack value = value_of(terms + k);
                    candidate += increment;
                    word = value > best ? candidate : word;
                    best = max(value, best);
                }
                words[own.word] = word;
            }
            *junction++ = best;
        });
    }

    // Values are kept relative to the best of the column before, or float32 would blur on long sequences.
    template <bool kClosing>
    void advance(const Real* __restrict later, Pack* __restrict now, const Real* gains, Int closing) {
        const auto* sources = flow_.sources.data();
        const auto* entry = flow_.packed_entry.data();
        const Real shift = closing ? Real{} : shift_;
        Pack even = broadcast<Pack>(-HUGE_VALF), odd = even;
        for (const auto& run : flow_.runs) {
            const Pack gain = flow_.read(gains, run.emission) - shift;
            alternate(run.first, run.last, even, odd, [&](size_t k, Pack& best) {
                Pack value = flow_.read(later, sources[k]);
                if constexpr (kClosing) value = closing ? broadcast<Pack>(entry[k]) : value;
                now[k] = value += gain;
                best = max(value, best);
            });
        }
        Real best = flow_.largest(max(even, odd));
        shift_ = best > -HUGE_VALF ? best : Real{};
    }

    Flow<MaxPlus<A>> flow_;
    const StateOrder& order_;
    const Tape& tape_;
    Buffer<Real> pair_;
    std::vector<Field> fields_;
    size_t n_words_ = 1;
    Buffer<Word> choices_;
    std::vector<Start> starts_;
    Real shift_{};
};

}  // namespace tmpredict::VARIANT
