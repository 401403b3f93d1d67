// The parts of reading and writing that visit every residue. text.pyi describes the functions.
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <utility>

#include "common/python.hpp"
#include "common/runs.hpp"
#include "text/fasta.hpp"
#include "text/numbers.hpp"

namespace tmpredict {
namespace {

using Posteriors = Input<float, 2>;

// A batch: text to copy, and tables to format. One call for all of it means one wait for the GIL.
template <class Table>
using Parts = std::vector<std::variant<std::string, Table>>;

std::string_view view(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

std::string_view checked_table(const nb::bytes& table) {
    require(table.size() == 256, "a table needs an entry for each byte");
    return view(table);
}

nb::tuple clean_records(nb::bytes block, size_t start, nb::bytes spelling, nb::bytes stop, size_t max_length) {
    require(start <= block.size(), "the start lies past the block");
    CleanFasta reader(checked_table(spelling), view(stop), max_length);
    nb::list records;
    size_t lines = 0;
    for (size_t size; (size = reader.read(view(block).substr(start))); start += size, lines += reader.lines)
        records.append(nb::make_tuple(nb::bytes(reader.header.data(), reader.header.size()), reader.residues));
    return nb::make_tuple(records, start, lines);
}

Output<int32_t> codes(nb::bytes text, nb::bytes table) {
    auto result = uninitialised<int32_t>({text.size()});
    translate(text.c_str(), text.size(), checked_table(table).data(), result.data());
    return result;
}

nb::list runs(std::string_view labelling, std::string_view symbols) {
    nb::list found;
    size_t position = 0;
    for (const char *first = labelling.data(), *end = first + labelling.size(), *last; first != end; first = last) {
        last = end_of_run(first, end);
        if ((*first & 0xc0) == 0x80) continue;  // the later bytes of a UTF-8 character
        const size_t start = std::exchange(position, position + (last - first));
        if (symbols.find(*first) != symbols.npos) found.append(nb::make_tuple(nb::str(first, 1), start + 1, position));
    }
    return found;
}

std::string spelled(Input<uint8_t> indices, std::string_view symbols) {
    std::string text;
    text.reserve(indices.size());
    for (const uint8_t *first = indices.data(), *end = first + indices.size(), *last; first != end; first = last) {
        last = end_of_run(first, end);
        text.append(last - first, symbols.at(*first));
    }
    return text;
}

// The text of all parts. `measure` checks a table and bounds its size in bytes; `write` formats it without the GIL.
template <class Table, class Measure, class Write>
nb::bytes render(const Parts<Table>& parts, Measure measure, Write write) {
    size_t capacity = 0;
    for (const auto& part : parts)
        capacity += part.index() == 0 ? std::get<0>(part).size() : measure(std::get<1>(part));
    std::unique_ptr<char[]> buffer(new char[capacity]);
    char* out = buffer.get();
    {
        ReleasedGil released;
        for (const auto& part : parts)
            out = part.index() == 0 ? write_text(out, std::get<0>(part)) : write(out, std::get<1>(part));
    }
    return nb::bytes(buffer.get(), size_t(out - buffer.get()));
}

using PosteriorTable = std::tuple<std::string, std::string, Posteriors>;

nb::bytes posterior_rows(const Parts<PosteriorTable>& parts) {
    constexpr int decimals = 6;
    auto measure = [](const PosteriorTable& table) {
        const auto& [id, sequence, posteriors] = table;
        require(posteriors.shape(0) == sequence.size(), "need a row for each residue");
        return sequence.size() * (id.size() + INTEGER_WIDTH + 4 + posteriors.shape(1) * (decimals + 3));
    };
    auto write = [](char* out, const PosteriorTable& table) {
        const auto& [id, sequence, posteriors] = table;
        const float* value = posteriors.data();
        const size_t n_labels = posteriors.shape(1);
        for (size_t index = 0; index < sequence.size(); ++index) {
            out = write_text(out, id);
            *out++ = '\t';
            out = write_integer(out, index + 1);
            *out++ = '\t';
            *out++ = sequence[index];
            for (size_t label = 0; label < n_labels; ++label) {
                *out++ = '\t';
                out = write_fixed<decimals>(out, to_units<decimals>(*value++));
            }
            *out++ = '\n';
        }
        return out;
    };
    return render(parts, measure, write);
}

constexpr int TMHMM_DECIMALS = 5;
constexpr size_t TMHMM_HEAD = 60;

using Track = std::tuple<Posteriors, size_t, size_t>;

struct Sides {
    uint32_t inside = 0;
    uint32_t membrane = 0;
    uint32_t outside = 0;
};

// TMHMM's three probabilities at one residue. It rounds each label's before it adds any up.
Sides sides_at(const Track& track, const std::string& columns, size_t index) {
    const auto& [posteriors, core_first, core_last] = track;
    const bool in_core = core_first <= index + 1 && index + 1 <= core_last;
    const float* value = posteriors.data() + index * columns.size();
    Sides sides;
    for (char column : columns) {
        const uint32_t units = to_units<TMHMM_DECIMALS>(*value++);
        if (column == 'i')
            sides.inside += units;
        else if (column == 'M' || (column == 's' && in_core))
            sides.membrane += units;
        else
            sides.outside += units;
    }
    return sides;
}

// The number of residues of a track, which must have a column for each label.
size_t checked_length(const Track& track, const std::string& columns) {
    require(std::get<0>(track).shape(1) == columns.size(), "need a column for each label");
    return std::get<0>(track).shape(0);
}

std::vector<std::tuple<double, double, double>> tmhmm_sums(const std::vector<Track>& tracks,
                                                           const std::string& columns) {
    constexpr double one = power_of_ten(TMHMM_DECIMALS);
    ReleasedGil released;
    std::vector<std::tuple<double, double, double>> sums;
    for (const Track& track : tracks) {
        const size_t length = checked_length(track, columns);
        require(length > 0, "need at least one residue");
        uint64_t total = 0;
        uint64_t head = 0;
        for (size_t index = 0; index < length; ++index) {
            total += sides_at(track, columns, index).membrane;
            if (index < TMHMM_HEAD) head = total;
        }
        sums.emplace_back(double(total) / one, double(head) / one, sides_at(track, columns, 0).inside / one);
    }
    return sums;
}

using PlpTable = std::tuple<std::string, Track>;

nb::bytes plp_rows(const Parts<PlpTable>& parts, const std::string& columns) {
    auto measure = [&](const PlpTable& table) {
        const auto& [sequence, track] = table;
        require(checked_length(track, columns) == sequence.size(), "need a row for each residue");
        return sequence.size() * (INTEGER_WIDTH + 3 + 3 * (TMHMM_DECIMALS + 3));
    };
    auto write = [&](char* out, const PlpTable& table) {
        const auto& [sequence, track] = table;
        for (size_t index = 0; index < sequence.size(); ++index) {
            const Sides sides = sides_at(track, columns, index);
            out = write_integer(out, index + 1);
            *out++ = ' ';
            *out++ = sequence[index];
            *out++ = '\t';
            out = write_fixed<TMHMM_DECIMALS>(out, sides.inside);
            *out++ = '\t';
            out = write_fixed<TMHMM_DECIMALS>(out, sides.membrane);
            *out++ = '\t';
            out = write_trimmed(out, sides.outside);
            *out++ = '\n';
        }
        return out;
    };
    return render(parts, measure, write);
}

}  // namespace
}  // namespace tmpredict

NB_MODULE(text, module) {
    using namespace tmpredict;
    set_up_module();
    module.def("clean_records", clean_records);
    module.def("codes", codes);
    module.def("spelled", spelled);
    module.def("runs", runs);
    module.def("posterior_rows", posterior_rows);
    module.def("tmhmm_sums", tmhmm_sums);
    module.def("plp_rows", plp_rows);
}
