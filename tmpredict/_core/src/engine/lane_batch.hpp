// Inter-sequence SIMD: sequences laid end to end in each lane, so that lanes stay full whatever the lengths.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/arithmetic.hpp"

namespace tmpredict::VARIANT {

class LaneBatch {
public:
    static constexpr int32_t kIdle = -1;

    struct Event {
        int lane;
        int32_t sequence;
    };
    struct Events {
        const Event *first, *last;
        const Event* begin() const { return first; }
        const Event* end() const { return last; }
        explicit operator bool() const { return first != last; }
    };

    // Each sequence goes to the emptiest lane; give the longest first.
    LaneBatch(const Scores& scores, const int32_t* first, const int32_t* last, int lanes) : lanes_(lanes) {
        std::vector<int32_t> filled(lanes);
        for (const int32_t* sequence = first; sequence != last; ++sequence) {
            int lane = std::min_element(filled.begin(), filled.end()) - filled.begin();
            int32_t start = filled[lane];
            filled[lane] += scores.length(*sequence);
            placements_.push_back({lane, *sequence, start, filled[lane] - 1});
        }
        length_ = *std::max_element(filled.begin(), filled.end());
        residues_.assign(size_t(length_) * lanes, kIdle);
        rows_.resize(residues_.size());
        for (const Placement& place : placements_) {
            int32_t residue = scores.offsets[place.sequence];
            for (size_t position = place.first; position <= size_t(place.last); ++position, ++residue) {
                residues_[position * lanes + place.lane] = residue;
                rows_[position * lanes + place.lane] = scores.index[residue];
            }
        }
        starting_ = index_by(&Placement::first);
        ending_ = index_by(&Placement::last);
    }

    int32_t length() const { return length_; }
    // For each lane, the residue's number in the scores, or kIdle.
    const int32_t* residues(int32_t position) const { return &residues_[size_t(position) * lanes_]; }
    // For each lane, the row of its residue's scores. Any row will do for an idle one.
    const int32_t* rows(int32_t position) const { return &rows_[size_t(position) * lanes_]; }
    // The sequences whose first, or last, residue is at this position.
    Events starting(int32_t position) const { return starting_.at(position); }
    Events ending(int32_t position) const { return ending_.at(position); }

private:
    struct Placement {
        int lane;
        int32_t sequence;
        int32_t first;
        int32_t last;
    };
    struct EventIndex {
        std::vector<Event> events;
        std::vector<int32_t> starts;
        Events at(int32_t position) const {
            return {events.data() + starts[position], events.data() + starts[position + 1]};
        }
    };

    // The events sorted by `position`: that of each sequence's first residue, or of its last.
    EventIndex index_by(int32_t Placement::*position) const {
        EventIndex index{std::vector<Event>(placements_.size()), std::vector<int32_t>(length_ + 1)};
        for (const Placement& place : placements_) ++index.starts[place.*position];
        for (int32_t i = 0; i < length_; ++i) index.starts[i + 1] += index.starts[i];
        for (const Placement& place : placements_)
            index.events[--index.starts[place.*position]] = {place.lane, place.sequence};
        return index;
    }

    int lanes_;
    int32_t length_;
    std::vector<Placement> placements_;
    std::vector<int32_t> residues_;
    std::vector<int32_t> rows_;
    EventIndex starting_, ending_;
};

// Copies `width` values, padded to whole blocks, to the row of each lane's residue.
template <class Sum>
inline void scatter(const Sum* values, int32_t width, const int32_t* residues, float* out) {
    if constexpr (kIsVector<Sum>) lanes_to_rows(values, residues, out, width);
    else for (int32_t k = 0; k < width; ++k) out[int64_t(*residues) * width + k] = to_real(values[k]);
}

// All bits set in the lanes that have an event.
template <class A>
inline typename A::Int lanes_of(LaneBatch::Events events) {
    typename A::Int mask{};
    for (const LaneBatch::Event& event : events) set_lane(mask, event.lane, -1);
    return mask;
}

}  // namespace tmpredict::VARIANT
