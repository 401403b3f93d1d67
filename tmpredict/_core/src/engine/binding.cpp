// The Python binding of the engine: checks shapes, makes the outputs and releases the GIL.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <optional>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "common/python.hpp"
#include "common/variant.hpp"
#include "engine/kernels.hpp"

using namespace tmpredict;
using namespace nb::literals;

namespace {

VariantChoice choice;

// Checks the pair, then runs `work(kernels)` without the GIL.
template <class Work>
void compute(const Graph& graph, const Scores& scores, Work work) {
    require_match(graph, scores);
    const EngineKernels& kernels = TMPREDICT_PICK(choice, engine_kernels);
    ReleasedGil released;
    work(kernels);
}

PathRule path_rule(const std::string& name) {
    if (name == "none") return PathRule::kBestLabel;
    if (name == "posterior-state") return PathRule::kBestState;
    if (name == "pv") return PathRule::kStateProduct;
    if (name == "pv-label") return PathRule::kLabelProduct;
    require(name == "oapd", "unknown path rule");
    return PathRule::kLabelSum;
}

std::vector<int32_t> to_vector(const Input<int32_t>& array) { return {array.data(), array.data() + array.size()}; }

void make_graph(Graph* graph, Input<int32_t> source, Input<int32_t> target, Input<double> log_weight,
                Input<int32_t> state_column, Input<int32_t> column_label, int32_t n_labels) {
    require(source.size() == target.size() && source.size() == log_weight.size(), "edge arrays differ in length");
    require(state_column.size() > 0, "a graph needs a state");
    require(state_column.size() + source.size() < (1 << 24), "the graph is too large");
    new (graph) Graph(source.data(), target.data(), log_weight.data(), source.size(), to_vector(state_column),
                      to_vector(column_label), n_labels);
}

void make_scores(OwnedScores* owned, Input<float, 2> rows, Input<int32_t> index, Input<int64_t> offsets) {
    require(offsets.size() > 0, "offsets must start with 0");
    require(index.size() < (1 << 30), "too many residues in one batch");
    Scores scores{rows.data(),           index.data(),          offsets.data(),
                  int64_t(rows.shape(0)), int64_t(rows.shape(1)), int64_t(index.size()),
                  int64_t(offsets.size()) - 1};
    {
        std::optional<ReleasedGil> released;  // a short check is quicker than getting the GIL back
        if (rows.size() + index.size() > 500'000) released.emplace();
        scores.check();
    }
    new (owned) OwnedScores{scores, rows, index, offsets};
}

template <class T>
Output<T> per_sequence(const Scores& scores) {
    return zeros<T>({size_t(scores.n_sequences)});
}

template <class T>
Output<T> per_residue(const Scores& scores) {
    return zeros<T>({size_t(scores.n_residues)});
}

Output<double> log_partition(const Graph& graph, const OwnedScores& scores, bool wide) {
    auto result = per_sequence<double>(scores);
    compute(graph, scores, [&](auto& kernels) { kernels.log_partition(graph, scores, wide, result.data()); });
    return result;
}

Output<double> quick_log_partition(const Graph& graph, const OwnedScores& scores) {
    auto result = per_sequence<double>(scores);
    compute(graph, scores, [&](auto& kernels) { kernels.quick_log_partition(graph, scores, result.data()); });
    return result;
}

nb::tuple posteriors(const Graph& graph, const OwnedScores& scores, const std::string& rule, bool wide) {
    auto totals = per_sequence<double>(scores);
    auto values = uninitialised<float>({size_t(scores.n_residues), size_t(graph.n_labels)});
    auto labels = per_residue<uint8_t>(scores);
    auto redone = per_sequence<bool>(scores);
    PosteriorOutput out{totals.data(), values.data(), labels.data(), redone.data()};
    compute(graph, scores, [&](auto& kernels) { kernels.posteriors(graph, scores, path_rule(rule), wide, out); });
    return nb::make_tuple(totals, values, labels, redone);
}

nb::tuple expectations(const Graph& graph, const OwnedScores& scores, bool wide) {
    auto totals = per_sequence<double>(scores);
    auto columns = uninitialised<float>({size_t(scores.n_residues), size_t(graph.n_columns)});
    auto edges = zeros<double>({size_t(scores.n_sequences), size_t(graph.n_edges)});
    ExpectationOutput out{totals.data(), columns.data(), edges.data()};
    compute(graph, scores, [&](auto& kernels) { kernels.expectations(graph, scores, wide, out); });
    return nb::make_tuple(totals, columns, edges);
}

nb::tuple viterbi(const Graph& graph, const OwnedScores& scores) {
    auto weights = per_sequence<double>(scores);
    auto states = per_residue<int32_t>(scores);
    compute(graph, scores, [&](auto& kernels) { kernels.viterbi(graph, scores, weights.data(), states.data()); });
    return nb::make_tuple(weights, states);
}

nb::tuple best_labelling(const Graph& graph, const OwnedScores& scores) {
    auto weights = per_sequence<double>(scores);
    auto labels = per_residue<uint8_t>(scores);
    compute(graph, scores, [&](auto&) { one_best(graph, scores, weights.data(), labels.data()); });
    return nb::make_tuple(weights, labels);
}

Output<double> footprint_probability(const Graph& graph, const OwnedScores& scores, Input<uint8_t> labels,
                                     Input<double> totals, Input<bool> wide) {
    require(int64_t(labels.size()) == scores.n_residues, "one label a residue is needed");
    require(int64_t(totals.size()) == scores.n_sequences && wide.size() == totals.size(),
            "one log partition and one flag a sequence are needed");
    auto result = per_sequence<double>(scores);
    FootprintInput in{labels.data(), totals.data(), wide.data()};
    compute(graph, scores, [&](auto& kernels) { kernels.footprint_probability(graph, scores, in, result.data()); });
    return result;
}

void keep_freed_memory() {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    mallopt(M_TOP_PAD, 64 << 20);  // or a thread's heap is unmapped whenever it falls empty
#endif
}

}  // namespace

NB_MODULE(engine, module) {
    set_up_module();
    nb::class_<Graph>(module, "Graph")
        .def("__init__", make_graph, "source"_a, "target"_a, "log_weight"_a, "state_column"_a, "column_label"_a,
             "n_labels"_a);
    nb::class_<OwnedScores>(module, "Scores").def("__init__", make_scores, "rows"_a, "index"_a, "offsets"_a);
    module.def("log_partition", log_partition, "graph"_a, "scores"_a, "wide"_a = false);
    module.def("quick_log_partition", quick_log_partition, "graph"_a, "scores"_a);
    module.def("posteriors", posteriors, "graph"_a, "scores"_a, "rule"_a = "none", "wide"_a = false);
    module.def("expectations", expectations, "graph"_a, "scores"_a, "wide"_a = false);
    module.def("viterbi", viterbi, "graph"_a, "scores"_a);
    module.def("one_best", best_labelling, "graph"_a, "scores"_a);
    module.def("footprint_probability", footprint_probability, "graph"_a, "scores"_a, "labels"_a,
               "log_partition"_a, "wide"_a);
    module.def("keep_freed_memory", keep_freed_memory);
    module.def("variant", [] { return choice.name(); });
    module.def("supported_variants", supported_variants);
    module.def("use_variant", [](const std::string& name) { choice.use(name); }, "name"_a);
}
