// Which sequences share the lanes of a footprint sweep. Each needs a lane for each of its layers.
#pragma once

#include "engine/labellings.hpp"

namespace tmpredict::VARIANT {

// One sequence whose footprint is to be weighed.
struct Job {
    int32_t sequence;
    const Layers* layers;
    bool prune;  // see footprint.hpp
    int32_t first_lane = 0;
};

// Sequences that are swept side by side, the longest first.
using Bin = std::vector<Job>;

// Packs the jobs, by decreasing sequence length, into bins of `lanes` lanes. One with more layers has a bin to itself.
inline std::vector<Bin> first_fit_decreasing(const Scores& scores, std::vector<Job> jobs, int lanes) {
    std::stable_sort(jobs.begin(), jobs.end(),
                     [&](auto& a, auto& b) { return scores.length(a.sequence) > scores.length(b.sequence); });
    auto used = [](const Bin& bin) {
        return bin.empty() ? 0 : bin.back().first_lane + bin.back().layers->count;
    };
    std::vector<Bin> bins;
    size_t first_open = 0;
    for (Job job : jobs) {
        size_t k = first_open;
        while (k < bins.size() && used(bins[k]) + job.layers->count > lanes) ++k;
        if (k == bins.size()) bins.emplace_back();
        job.first_lane = used(bins[k]);
        bins[k].push_back(job);
        while (first_open < bins.size() && used(bins[first_open]) >= lanes) ++first_open;
    }
    return bins;
}

}  // namespace tmpredict::VARIANT
