// The border of the search for families: checks a library's arrays, and releases the GIL.
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <numeric>

#include "common/python.hpp"
#include "common/variant.hpp"
#include "families/search.hpp"

using namespace tmpredict;
using namespace nb::literals;

namespace {

constexpr size_t kMostWords = 1 << 24;
constexpr int kLongestSequence = 1 << 30;

VariantChoice choice;

// The view, and the arrays that it borrows.
struct OwnedLibrary : Library {
    Input<uint8_t, 2> score_array, gap_array, entry_array;
    Input<int8_t> level_array;
};

void set_profiles(OwnedLibrary& library, Input<int32_t> offsets, Input<uint8_t, 2> scores, Input<uint8_t, 2> gaps,
                  Input<int8_t> levels) {
    library.offsets.assign(offsets.data(), offsets.data() + offsets.size());
    require(offsets.size() > 1 && library.offsets[0] == 0, "there is no family");
    for (size_t k = 1; k < offsets.size(); ++k) {
        const int64_t columns = int64_t(library.offsets[k]) - library.offsets[k - 1];
        require(0 < columns && columns <= kMostColumns, "a family must have 1 to 2,000 columns");
    }
    const size_t columns = library.n_columns();
    require(scores.shape(0) == columns && scores.shape(1) == kAminoAcids / 2 && gaps.shape(0) == columns &&
                gaps.shape(1) == 2 && levels.size() == 16,
            "the sizes of the profiles do not agree");
    library.scores = (library.score_array = scores).data();
    library.gaps = (library.gap_array = gaps).data();
    library.levels = (library.level_array = levels).data();
}

void set_prototypes(Library& library, Input<int8_t, 2> scores, Input<uint8_t> prototypes) {
    require(scores.shape(0) <= kPrototypes && scores.shape(1) == kAminoAcids &&
                prototypes.size() == size_t(library.n_columns()),
            "the sizes of the prototypes do not agree");
    library.prototype_scores.assign((kPastEnd + 1) * kPrototypes, -kUnitsPerBit / 2);
    for (size_t k = 0; k < scores.shape(0); ++k)
        for (int amino_acid = 0; amino_acid < kAminoAcids; ++amino_acid)
            library.prototype_scores[amino_acid * kPrototypes + k] = scores.data()[k * kAminoAcids + amino_acid];
    library.padded_prototypes.assign(prototypes.size() + 2 * kMargin, 0);
    std::copy_n(prototypes.data(), prototypes.size(), &library.padded_prototypes[kMargin]);
}

void set_index(OwnedLibrary& library, Input<uint8_t> classes, Input<uint8_t, 2> patterns, Input<uint8_t> word_counts,
               Input<uint8_t, 2> entries) {
    require(classes.size() == kAminoAcids, "each amino acid needs a class");
    library.classes.assign(classes.data(), classes.data() + kAminoAcids);
    library.n_classes = 1 + *std::max_element(library.classes.begin(), library.classes.end());
    library.classes.resize(kPastEnd + 1);
    const size_t weight = patterns.shape(1);
    require(patterns.shape(0) <= 16 && 0 < weight && weight <= kLongestPattern, "there are too many patterns");
    size_t words = 1;
    for (size_t k = 0; k < weight; ++k) words = std::min(words * library.n_classes, kMostWords + 1);
    require(word_counts.size() == patterns.shape(0) * words && word_counts.size() <= kMostWords,
            "the index does not have one count for each word");
    for (size_t k = 0; k < patterns.shape(0); ++k) {
        const uint8_t* first = patterns.data() + k * weight;
        require(*std::max_element(first, first + weight) < kLongestPattern, "a pattern is too long");
        library.patterns.emplace_back(first, first + weight);
    }
    library.word_starts.resize(word_counts.size() + 1);
    const uint8_t* counts = word_counts.data();
    for (size_t k = 0, n = word_counts.size(); k < n; ++k) library.word_starts[k + 1] = library.word_starts[k] + counts[k];
    require(entries.shape(0) == library.word_starts.back() && entries.shape(1) == 3, "the index has the wrong size");
    library.entries = (library.entry_array = entries).data();
}

void make_library(OwnedLibrary* place, Input<int32_t> offsets, Input<uint8_t, 2> scores, Input<uint8_t, 2> gaps,
                  Input<int8_t> levels, Input<int8_t, 2> prototype_scores, Input<uint8_t> prototypes,
                  Input<uint8_t> classes, Input<uint8_t, 2> patterns, Input<uint8_t> word_counts,
                  Input<uint8_t, 2> entries) {
    OwnedLibrary library;
    set_profiles(library, offsets, scores, gaps, levels);
    set_prototypes(library, prototype_scores, prototypes);
    set_index(library, classes, patterns, word_counts, entries);
    new (place) OwnedLibrary(std::move(library));
}

// Calls `find(sequence, symbols, length)` for each sequence, and lays the matches out as arrays.
template <class Find>
auto matches_of_batch(const Library& library, Input<uint8_t> symbols, Input<int64_t> offsets, Find find) {
    const int64_t* starts = offsets.data();
    const size_t n_offsets = offsets.size();
    require(n_offsets && starts[0] == 0 && size_t(starts[n_offsets - 1]) == symbols.size() &&
                std::is_sorted(starts, starts + n_offsets) && symbols.size() < kLongestSequence,
            "offsets must rise from 0 to the number of residues");
    require(std::all_of(symbols.data(), symbols.data() + symbols.size(), [](uint8_t s) { return s <= kUnknown; }),
            "symbols must be below 21");
    std::vector<int32_t> places, columns;
    std::vector<float> bits;
    {
        ReleasedGil released;
        for (int32_t k = 0; k + 1 < int32_t(n_offsets); ++k) {
            for (const Match& match : find(k, symbols.data() + starts[k], int(starts[k + 1] - starts[k]))) {
                places.insert(places.end(), {k, match.family, match.alignment.start, match.stop()});
                bits.push_back(match.bits);
                for (int32_t column : match.alignment.columns)
                    columns.push_back(column < 0 ? column : library.offsets[match.family] + column);
            }
        }
    }
    auto as_array = [](const auto& values, std::initializer_list<size_t> shape) {
        auto array = uninitialised<typename std::decay_t<decltype(values)>::value_type>(shape);
        std::copy(values.begin(), values.end(), array.data());
        return array;
    };
    return std::tuple(as_array(places, {bits.size(), 4}), as_array(bits, {bits.size()}),
                      as_array(columns, {columns.size()}));
}

auto search(const OwnedLibrary& library, Input<uint8_t> symbols, Input<int64_t> offsets, int16_t window,
            int16_t segment, int16_t chain, int16_t alignment, int16_t depth, int16_t failures, Input<bool> glance) {
    require(glance.size() + 1 == offsets.size(), "each sequence needs one value of glance");
    require(segment > 0, "a segment must score above 0");
    Search searcher(library, {window, segment, chain, alignment, depth, failures}, TMPREDICT_PICK(choice, align));
    return matches_of_batch(library, symbols, offsets, [&](int k, const uint8_t* sequence, int length) {
        return searcher.matches(sequence, length, glance(k));
    });
}

auto align_to(const OwnedLibrary& library, Input<uint8_t> symbols, Input<int64_t> offsets, int family, int16_t least) {
    require(0 <= family && size_t(family) + 1 < library.offsets.size(), "there is no such family");
    const Align kernel = TMPREDICT_PICK(choice, align);
    return matches_of_batch(library, symbols, offsets, [&](int, const uint8_t* sequence, int length) {
        std::vector<Match> found{match_of(library, kernel, family, sequence, 0, length, least)};
        if (found[0].alignment.columns.empty()) found.clear();
        return found;
    });
}

}  // namespace

NB_MODULE(families, module) {
    set_up_module();
    nb::class_<OwnedLibrary>(module, "Profiles")
        .def("__init__", make_library, "offsets"_a, "scores"_a, "gaps"_a, "levels"_a, "prototype_scores"_a,
             "prototypes"_a, "classes"_a, "patterns"_a, "word_counts"_a, "entries"_a)
        .def("search", search, "symbols"_a, "offsets"_a, "window"_a, "segment"_a, "chain"_a, "alignment"_a, "depth"_a,
             "failures"_a, "glance"_a)
        .def("align", align_to, "symbols"_a, "offsets"_a, "family"_a, "least"_a);
    module.def("use_variant", [](const std::string& name) { choice.use(name); }, "name"_a);
}
