// Which sequences share the lanes of a footprint sweep. Each needs a lane for each of its rounds.
#pragma once

#include "engine/labellings.hpp"

namespace tmpredict::VARIANT {

struct Tenant {
    int32_t sequence;
    const Rounds* rounds;
    bool prune;  // see footprint.hpp
    int32_t first_lane = 0;
};

// Sequences that are swept side by side, the longest first.
using Shelf = std::vector<Tenant>;

inline std::vector<Shelf> fill_shelves(const Scores& scores, std::vector<Tenant> tenants, int lanes) {
    std::stable_sort(tenants.begin(), tenants.end(),
                     [&](auto& a, auto& b) { return scores.length(a.sequence) > scores.length(b.sequence); });
    auto used = [](const Shelf& shelf) {
        return shelf.empty() ? 0 : shelf.back().first_lane + shelf.back().rounds->count;
    };
    std::vector<Shelf> shelves;
    size_t first_open = 0;
    for (Tenant tenant : tenants) {
        size_t k = first_open;
        while (k < shelves.size() && used(shelves[k]) + tenant.rounds->count > lanes) ++k;
        if (k == shelves.size()) shelves.emplace_back();
        tenant.first_lane = used(shelves[k]);
        shelves[k].push_back(tenant);
        while (first_open < shelves.size() && used(shelves[first_open]) >= lanes) ++first_open;
    }
    return shelves;
}

}  // namespace tmpredict::VARIANT
