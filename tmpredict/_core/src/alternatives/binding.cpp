// The module tmpredict._core.alternatives. alternatives.pyi describes each method.
#include "alternatives/ball_regular.hpp"
#include "alternatives/ball_search.hpp"
#include "alternatives/best_footprint.hpp"
#include "alternatives/best_paths.hpp"
#include "alternatives/samples.hpp"
#include "alternatives/summed_distance.hpp"
#include "common/python.hpp"

using namespace tmpredict;

namespace {

constexpr int kLargestRadius = 100'000'000;  // positions plus or minus a few radii fit an int

template <class Work>
auto without_gil(Work work) {
    ReleasedGil released;
    return work();
}

void require_radius(int radius) { require(radius >= 0 && radius <= kLargestRadius, "radius out of range"); }

template <class T>
void require_label_table(const Protein& protein, const Input<T, 2>& table) {
    require(int(table.shape(0)) == protein.length && int(table.shape(1)) == protein.graph.n_labels,
            "the table must be [residues, labels]");
}

Labelling read_labels(const Protein& protein, const Input<uint8_t>& labels) {
    require(int(labels.size()) == protein.length, "there must be one label a residue");
    Labelling labelling;
    for (int position = 0; position < protein.length; ++position) labelling.extend(labels(position), position + 1);
    return labelling;
}

std::vector<uint8_t> read_footprint(const nb::bytes& bytes) {
    std::vector<uint8_t> footprint(bytes.c_str(), bytes.c_str() + bytes.size());
    require(!footprint.empty() && std::adjacent_find(footprint.begin(), footprint.end()) == footprint.end(),
            "a footprint is not empty, and no label follows itself");
    return footprint;
}

std::vector<int32_t> read_window_side(const Input<int32_t>& ends, size_t runs) {
    std::vector<int32_t> side(ends.data(), ends.data() + ends.size());
    require(side.size() + 1 == runs && std::is_sorted(side.begin(), side.end()), "need one window a border, in order");
    return side;
}

// One label a residue; empty if the labelling has no runs.
Output<uint8_t> write_labels(const Labelling& labelling) {
    auto labels = zeros<uint8_t>({labelling.runs() ? size_t(labelling.ends.back()) : 0});
    for (int run = 0, begin = 0; run < labelling.runs(); begin = labelling.ends[run++])
        std::fill(labels.data() + begin, labels.data() + labelling.ends[run], labelling.footprint[run]);
    return labels;
}

nb::tuple write_weighted(const WeightedLabelling& found) {
    return nb::make_tuple(found.log_weight, write_labels(found.labelling));
}

nb::tuple write_runs(const std::vector<Labelling>& labellings) {
    size_t runs = 0;
    for (const Labelling& labelling : labellings) runs += labelling.runs();
    nb::list footprints;
    auto ends = zeros<int32_t>({runs});
    int32_t* next = ends.data();
    for (const Labelling& labelling : labellings) {
        footprints.append(nb::bytes(labelling.footprint.data(), labelling.footprint.size()));
        next = std::copy(labelling.ends.begin(), labelling.ends.end(), next);
    }
    return nb::make_tuple(footprints, ends);
}

nb::tuple bind_best_paths(const Protein& protein, size_t k) {
    std::vector<WeightedLabelling> paths = without_gil([&] { return BestPaths(protein, k).enumerate(); });
    auto log_weights = zeros<double>({paths.size()});
    std::vector<Labelling> labellings;
    for (WeightedLabelling& path : paths) {
        log_weights.data()[labellings.size()] = path.log_weight;
        labellings.push_back(std::move(path.labelling));
    }
    return nb::make_tuple(log_weights, write_runs(labellings));
}

nb::tuple bind_sample(const Protein& protein, uint64_t seed, size_t count) {
    return write_runs(without_gil([&] { return sample(protein, seed, count); }));
}

double bind_shift_weight(const Protein& protein, Input<uint8_t> labels, int radius) {
    require_radius(radius);
    Labelling centre = read_labels(protein, labels);
    return without_gil([&] {
        UnrolledGraph unrolled(protein, centre.footprint);
        return Band::around(protein, unrolled, centre, radius).weight().log();
    });
}

double bind_shift_sum_weight(const Protein& protein, Input<uint8_t> labels, int radius) {
    require_radius(radius);
    Labelling centre = read_labels(protein, labels);
    return without_gil([&] { return shift_sum_weight(protein, centre, radius).log(); });
}

double bind_hamming_weight(const Protein& protein, Input<int32_t, 2> costs, int radius) {
    require_radius(radius);
    require_label_table(protein, costs);
    require(*std::min_element(costs.data(), costs.data() + costs.size()) >= 0, "a cost is negative");
    return without_gil([&] { return hamming_weight(protein, costs.data(), radius).log(); });
}

nb::tuple bind_footprint_posteriors(const Protein& protein, nb::bytes bytes) {
    std::vector<uint8_t> footprint = read_footprint(bytes);
    auto posteriors = zeros<double>({size_t(protein.length), size_t(protein.graph.n_labels)});
    double log_weight = without_gil([&] {
        UnrolledGraph unrolled(protein, footprint);
        std::vector<int32_t> low(footprint.size() - 1, 0);
        std::vector<int32_t> high(low.size(), protein.length);
        return Band{protein, unrolled, low, high}.posteriors(posteriors.data()).log();
    });
    return nb::make_tuple(log_weight, posteriors);
}

Output<uint8_t> bind_best_fit(const Protein& protein, nb::bytes bytes, Input<int32_t> low, Input<int32_t> high,
                              Input<double, 2> gains) {
    std::vector<uint8_t> footprint = read_footprint(bytes);
    std::vector<int32_t> lows = read_window_side(low, footprint.size());
    std::vector<int32_t> highs = read_window_side(high, footprint.size());
    require(std::equal(lows.begin(), lows.end(), highs.begin(), std::less_equal<>()), "a window is empty");
    require_label_table(protein, gains);
    return write_labels(without_gil([&] {
        UnrolledGraph unrolled(protein, footprint);
        return best_fit(Band{protein, unrolled, lows, highs}, [&](int at, int label) { return gains(at, label); });
    }));
}

nb::tuple bind_search_ball(const Protein& protein, Input<uint8_t> labels, int radius) {
    require_radius(radius);
    Labelling start = read_labels(protein, labels);
    return write_weighted(without_gil([&] { return search_ball(protein, start, radius); }));
}

nb::tuple bind_best_regular_ball(const Protein& protein, int radius) {
    require_radius(radius);
    return write_weighted(without_gil([&] { return best_regular_ball(protein, radius); }));
}

nb::list bind_best_footprints(const Graph& graph, const OwnedScores& scores, Input<float, 2> posteriors,
                              Input<int64_t> sequences, Input<double> to_beat, double max_sweeps) {
    require_match(graph, scores);
    require(int64_t(posteriors.shape(0)) == scores.n_residues && int(posteriors.shape(1)) == graph.n_labels,
            "the posteriors must be [residues, labels]");
    require(to_beat.size() == sequences.size(), "each sequence needs a probability to beat");
    for (size_t k = 0; k < sequences.size(); ++k) {
        require(0 <= sequences(k) && sequences(k) < scores.n_sequences, "sequence out of range");
        require(to_beat(k) >= 0, "a probability is negative or NaN");
    }
    const std::vector<BestFootprint> found = without_gil([&] {
        FootprintSearch search(graph);
        std::vector<BestFootprint> results;
        for (size_t k = 0; k < sequences.size(); ++k) {
            const float* own = posteriors.data() + scores.offsets[sequences(k)] * graph.n_labels;
            results.push_back(search.run(scores, sequences(k), own, to_beat(k), max_sweeps));
        }
        return results;
    });
    auto write_borders = [](const std::vector<int32_t>& positions) {
        auto array = uninitialised<int32_t>({positions.size()});
        std::copy(positions.begin(), positions.end(), array.data());
        return array;
    };
    nb::list results;
    for (const BestFootprint& best : found) {
        const nb::bytes footprint(best.labels.data(), best.labels.size());
        results.append(nb::make_tuple(footprint, write_borders(best.low), write_borders(best.high)));
    }
    return results;
}

}  // namespace

NB_MODULE(alternatives, module) {
    set_up_module();
    nb::module_::import_("tmpredict._core.engine");  // it registers Graph and Scores
    nb::exception<TooLarge>(module, "TooLarge");
    module.def("best_footprints", bind_best_footprints);
    nb::class_<Protein>(module, "Protein")
        .def(nb::init<const Graph&, const OwnedScores&, double, double>(), nb::keep_alive<1, 2>(),
             nb::keep_alive<1, 3>())
        .def_ro("length", &Protein::length)
        .def_prop_ro("n_labels", [](const Protein& protein) { return protein.graph.n_labels; })
        .def("best_paths", bind_best_paths)
        .def("sample", bind_sample)
        .def("shift_weight", bind_shift_weight)
        .def("shift_sum_weight", bind_shift_sum_weight)
        .def("hamming_weight", bind_hamming_weight)
        .def("footprint_posteriors", bind_footprint_posteriors)
        .def("best_fit", bind_best_fit)
        .def("search_ball", bind_search_ball)
        .def("best_regular_ball", bind_best_regular_ball);
}
