// The entry points of one SIMD variant.
#include "engine/kernels.hpp"

#include <deque>
#include <set>

#include "engine/expectations.hpp"
#include "engine/footprint.hpp"
#include "engine/label_paths.hpp"
#include "engine/posteriors.hpp"
#include "engine/schedule.hpp"

namespace tmpredict::VARIANT {
namespace {

void log_partition(const Graph& graph, const Scores& scores, bool wide, double* out) {
    Emissions emissions(scores, Emissions::kWeights);
    auto run = [&](auto arithmetic, const LaneBatch& batch, bool* needs_wide) {
        using A = decltype(arithmetic);
        StateOrder order(graph, A::kPack);
        Forward<A> forward(graph, order, emissions, batch, false);
        forward.run(out);
        if constexpr (A::kScaled) {
            Backward<A, Detail::kBoundOnly> backward(graph, order, batch, forward, graph.state_label, 0);
            Buffer<typename A::Sum> weights(emissions.stride());
            for (int32_t position = batch.length() - 1; position >= 0; --position) {
                emissions.fetch(batch.rows(position), weights.data());
                backward.step(position, nullptr, weights.data(), needs_wide, do_nothing);
            }
        }
    };
    with_fallback(graph, scores, wide, Buffer<bool>(scores.n_sequences).data(), run);
}

void quick_log_partition(const Graph& graph, const Scores& scores, double* out) {
    Emissions emissions(scores, Emissions::kWeights);
    for_each_lane_batch(graph, scores, all_sequences(scores), [&](auto arithmetic, const LaneBatch& batch) {
        using A = decltype(arithmetic);
        StateOrder order(graph, A::kPack);
        Forward<A>(graph, order, emissions, batch, false).run(out);
    });
}

void posteriors(const Graph& graph, const Scores& scores, PathRule rule, bool wide, PosteriorOutput out) {
    Emissions emissions(scores, Emissions::kWeights);
    with_fallback(graph, scores, wide, out.wide, [&](auto arithmetic, const LaneBatch& batch, bool*) {
        using A = decltype(arithmetic);
        if (rule == PathRule::kBestState || rule == PathRule::kStateProduct)
            decode_posteriors<A, Detail::kStates>(graph, emissions, batch, rule, out);
        else
            decode_posteriors<A, Detail::kGroups>(graph, emissions, batch, rule, out);
    });
    const bool needs_path = rule == PathRule::kLabelSum || rule == PathRule::kLabelProduct;
    std::vector<int32_t> to_search;
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence) {
        uint8_t* first = out.labels + scores.offsets[sequence];
        uint8_t* last = first + scores.length(sequence);
        if (out.log_partition[sequence] == kLogZero) std::fill(first, last, 0);
        else if (needs_path && !(is_allowed(graph, first, last) && has_all_emissions(graph, scores, sequence, first)))
            to_search.push_back(sequence);
    }
    for_each_lane_batch(graph, scores, to_search, [&](auto arithmetic, const LaneBatch& batch) {
        find_label_paths<decltype(arithmetic)>(graph, emissions, batch, rule, out);
    });
}

void expectations(const Graph& graph, const Scores& scores, bool wide, ExpectationOutput out) {
    Emissions emissions(scores, Emissions::kWeights);
    auto run = [&](auto arithmetic, const LaneBatch& batch, bool* needs_wide) {
        count_expectations<decltype(arithmetic)>(graph, emissions, batch, out, needs_wide);
    };
    with_fallback(graph, scores, wide, Buffer<bool>(scores.n_sequences).data(), run);
}

// The weight of a state path, in double precision, by the heaviest of any parallel edges.
double path_log_weight(const Graph& graph, const Scores& scores, int32_t sequence, const int32_t* states) {
    double total = 0;
    int32_t previous = graph.boundary();
    for (int64_t i = 0, length = scores.length(sequence); i <= length; ++i) {
        int32_t state = i < length ? states[i] : graph.boundary();
        double step = kLogZero;
        for (const Edge& edge : graph.outgoing[previous])
            if (edge.target == state) step = std::max(step, edge.log_weight);
        total += step + (i < length ? scores.at(sequence, i)[graph.state_column[state]] : 0);
        previous = state;
    }
    return total;
}

void viterbi(const Graph& graph, const Scores& scores, double* log_weight, int32_t* states) {
    Emissions emissions(scores, Emissions::kLogs);
    std::fill_n(log_weight, scores.n_sequences, kLogZero);
    for_each_lane_batch(graph, scores, all_sequences(scores), [&](auto arithmetic, const LaneBatch& batch) {
        using A = decltype(arithmetic);
        BestPath<A, true> path(graph, batch, EmissionsBy::kColumn);
        Buffer<typename A::Real> gains(emissions.stride());
        for (int32_t position = batch.length() - 1; position >= 0; --position) {
            emissions.fetch(batch.rows(position), gains.data());
            path.step(position, gains.data());
        }
        path.trace(scores, [=](int32_t sequence, int64_t i, int32_t state) {
            states[i] = state;
            log_weight[sequence] = 0;
        });
    });
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        if (log_weight[sequence] != kLogZero)
            log_weight[sequence] = path_log_weight(graph, scores, sequence, states + scores.offsets[sequence]);
}

// Writes the log weight of each sequence's footprint, for footprints that all consist of these labels.
void footprints_within(const Graph& graph, Emissions& emissions, const Footprint& labels,
                       const std::map<Footprint, std::vector<int32_t>>& by_footprint, FootprintInput in,
                       double* log_weight) {
    constexpr double kSmallestLog = -57;  // under 10^-25, float32 may have lost a large part
    // In cell updates: some hundredths of a second, and some seconds.
    constexpr double kOrdinaryWork = 1e7;
    constexpr double kLargestWideWork = 2e9;
    auto work = [&](const Job& job) {
        return double(job.layers->count) * graph.n_states * emissions.scores().length(job.sequence);
    };
    const std::vector<bool> usable = states_within(graph, labels);
    std::set<int32_t> columns;
    for (int32_t state = 0; state < graph.n_states; ++state)
        if (usable[state]) columns.insert(graph.state_column[state]);
    emissions.restrict_to({columns.begin(), columns.end()});
    std::deque<Layers> all_layers;
    std::vector<Job> narrow, wide;
    for (const auto& [footprint, sequences] : by_footprint) {
        const Layers& layers = all_layers.emplace_back(graph, footprint, usable);
        for (int32_t sequence : sequences) {
            const Job job{sequence, &layers, false};
            if (layers.ends.empty()) continue;
            if (!in.wide[sequence]) narrow.push_back({sequence, &layers, work(job) > kOrdinaryWork});
            else if (work(job) <= kLargestWideWork) wide.push_back(job);
            else log_weight[sequence] = NAN;
        }
    }
    {
        FlushSubnormals flush;
        FootprintSweep<Lanes>::run(graph, emissions, usable, narrow, log_weight);
    }
    for (const Job& job : narrow)
        if (!job.prune && !(log_weight[job.sequence] - in.log_partition[job.sequence] > kSmallestLog))
            wide.push_back(job);
    FootprintSweep<Exact>::run(graph, emissions, usable, wide, log_weight);
}

void footprint_probability(const Graph& graph, const Scores& scores, FootprintInput in, double* probability) {
    Emissions emissions(scores, Emissions::kWeights);
    std::map<Footprint, std::map<Footprint, std::vector<int32_t>>> by_labels;
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence) {
        if (in.log_partition[sequence] == kLogZero) continue;
        Footprint footprint =
            footprint_of(in.labels + scores.offsets[sequence], in.labels + scores.offsets[sequence + 1]);
        const std::set<uint8_t> labels(footprint.begin(), footprint.end());
        by_labels[{labels.begin(), labels.end()}][footprint].push_back(sequence);
    }
    std::vector<double> log_weight(scores.n_sequences, kLogZero);
    for (const auto& [labels, by_footprint] : by_labels)
        footprints_within(graph, emissions, labels, by_footprint, in, log_weight.data());
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        if (log_weight[sequence] != kLogZero)
            probability[sequence] = std::min(std::exp(log_weight[sequence] - in.log_partition[sequence]), 1.0);
}

}  // namespace

const EngineKernels engine_kernels{
    log_partition, quick_log_partition, posteriors, expectations, viterbi, footprint_probability};

}  // namespace tmpredict::VARIANT
