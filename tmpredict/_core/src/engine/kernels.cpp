// The entry points of one SIMD variant.
#include "engine/kernels.hpp"

#include "engine/expectations.hpp"
#include "engine/footprint.hpp"
#include "engine/schedule.hpp"

namespace tmpredict::VARIANT {
namespace {

void log_partition(const Graph& graph, const Scores& scores, bool wide, double* out) {
    Emissions emissions(scores, Emissions::kWeights);
    StateOrder order(graph);
    auto run = [&](auto arithmetic, const Tape& tape, bool* untrusted) {
        using A = decltype(arithmetic);
        Forward<A> forward(graph, order, emissions, tape, false);
        forward.run(out);
        if constexpr (A::kScaled) {
            Backward<A, Detail::kTrustOnly> backward(graph, order, tape, forward, graph.state_label, 0);
            Buffer<typename A::Sum> weights(emissions.stride());
            for (int32_t position = tape.length() - 1; position >= 0; --position) {
                emissions.fetch(tape.residues(position), weights.data());
                backward.step(position, nullptr, weights.data(), untrusted);
            }
        }
    };
    with_fallback(graph, scores, wide, Buffer<bool>(scores.n_sequences).data(), run);
}

void posteriors(const Graph& graph, const Scores& scores, PathRule rule, bool wide, PosteriorOutput out) {
    Emissions emissions(scores, Emissions::kWeights);
    with_fallback(graph, scores, wide, out.wide, [&](auto arithmetic, const Tape& tape, bool*) {
        using A = decltype(arithmetic);
        if (rule == PathRule::kBestState || rule == PathRule::kStateProduct)
            decode_posteriors<A, Detail::kStates>(graph, emissions, tape, rule, out);
        else
            decode_posteriors<A, Detail::kGroups>(graph, emissions, tape, rule, out);
    });
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        if (out.log_partition[sequence] == kLogZero)
            std::fill_n(out.labels + scores.offsets[sequence], scores.length(sequence), 0);
}

void expectations(const Graph& graph, const Scores& scores, bool wide, ExpectationOutput out) {
    Emissions emissions(scores, Emissions::kWeights);
    auto run = [&](auto arithmetic, const Tape& tape, bool* untrusted) {
        count_expectations<decltype(arithmetic)>(graph, emissions, tape, out, untrusted);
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
    StateOrder order(graph);
    std::fill_n(log_weight, scores.n_sequences, kLogZero);
    for_each_tape(graph, scores, all_sequences(scores), [&](auto arithmetic, const Tape& tape) {
        using A = decltype(arithmetic);
        BestPath<A, true> path(graph, order, tape, EmissionsBy::kColumn);
        Buffer<typename A::Real> gains(emissions.stride());
        for (int32_t position = tape.length() - 1; position >= 0; --position) {
            if ((position & poll_mask(graph)) == 0) poll_interrupt();
            emissions.fetch(tape.residues(position), gains.data());
            path.step(position, gains.data());
        }
        path.trace(scores, [=](int32_t sequence, int64_t i, int32_t state) { states[i] = state, log_weight[sequence] = 0; });
    });
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        if (log_weight[sequence] != kLogZero)
            log_weight[sequence] = path_log_weight(graph, scores, sequence, states + scores.offsets[sequence]);
}

void footprint_probability(const Graph& graph, const Scores& scores, FootprintInput in, double* probability) {
    constexpr size_t kLongestShared = 5;
    constexpr double kSmallestLog = -57;  // under 10^-25, float32 may have lost a large part
    // In cell updates: some hundredths of a second, and some seconds.
    constexpr double kOrdinaryWork = 1e7, kLargestWideWork = 2e9;
    Emissions emissions(scores, Emissions::kWeights);
    std::map<Footprint, std::vector<int32_t>> by_footprint;
    for (int32_t sequence = 0; sequence < scores.n_sequences; ++sequence)
        if (in.log_partition[sequence] != kLogZero)
            by_footprint[footprint_of(in.labels + scores.offsets[sequence], in.labels + scores.offsets[sequence + 1])]
                .push_back(sequence);

    std::vector<double> log_weight(scores.n_sequences);
    for (const auto& [footprint, sequences] : by_footprint) {
        auto work = [&, rounds = count_rounds(footprint)](int32_t sequence) {
            return double(rounds) * graph.n_states * scores.length(sequence);
        };
        if (footprint.size() <= kLongestShared) {
            Graph product = footprint_graph(graph, footprint);
            StateOrder order(product);
            for_each_tape(product, scores, sequences, [&](auto arithmetic, const Tape& tape) {
                Forward<decltype(arithmetic)>(product, order, emissions, tape, false).run(log_weight.data());
            });
        } else {
            FlushSubnormals flush;
            RoundSweep<Lanes> sweep(graph, footprint);
            for (int32_t sequence : sequences)
                log_weight[sequence] = sweep.log_weight(emissions, sequence, work(sequence) > kOrdinaryWork);
        }
        for (int32_t sequence : sequences) {
            double log_probability = log_weight[sequence] - in.log_partition[sequence];
            if (in.wide[sequence] && work(sequence) > kLargestWideWork)
                log_probability = NAN;
            else if (in.wide[sequence] || (!(log_probability > kSmallestLog) && work(sequence) <= kOrdinaryWork))
                log_probability = RoundSweep<Exact>(graph, footprint).log_weight(emissions, sequence, false) -
                                  in.log_partition[sequence];
            probability[sequence] = log_probability > 0 ? 1 : std::exp(log_probability);
        }
    }
}

}  // namespace

const EngineKernels engine_kernels{log_partition, posteriors, expectations, viterbi, footprint_probability};

}  // namespace tmpredict::VARIANT
