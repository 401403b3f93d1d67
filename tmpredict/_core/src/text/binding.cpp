// Tables with a row for each residue. text.pyi describes the functions.
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <stdexcept>

#include "common/python.hpp"
#include "text/numbers.hpp"

namespace tmpredict {
namespace {

using Table = std::tuple<std::string, std::string, Input<float, 2>>;  // id, sequence, posteriors

nb::bytes posterior_rows(const std::vector<std::variant<std::string, Table>>& parts) {
    constexpr int decimals = 6;
    size_t capacity = 0;
    for (const auto& part : parts) {
        if (const auto* text = std::get_if<std::string>(&part)) {
            capacity += text->size();
            continue;
        }
        const auto& [id, sequence, values] = std::get<Table>(part);
        if (values.shape(0) != sequence.size()) throw std::invalid_argument("need a row for each residue");
        capacity += sequence.size() * (id.size() + INTEGER_WIDTH + 4 + values.shape(1) * (decimals + 3));
    }
    std::unique_ptr<char[]> buffer(new char[capacity]);
    char* out = buffer.get();
    {
        nb::gil_scoped_release released;
        for (const auto& part : parts) {
            if (const auto* text = std::get_if<std::string>(&part)) {
                out = write_text(out, *text);
                continue;
            }
            const auto& [id, sequence, values] = std::get<Table>(part);
            const float* value = values.data();
            for (size_t position = 0; position < sequence.size(); ++position) {
                out = write_text(out, id);
                *out++ = '\t';
                out = write_integer(out, position + 1);
                *out++ = '\t';
                *out++ = sequence[position];
                for (size_t label = 0; label < values.shape(1); ++label) {
                    *out++ = '\t';
                    out = write_fixed<decimals>(out, to_units<decimals>(*value++));
                }
                *out++ = '\n';
            }
        }
    }
    return nb::bytes(buffer.get(), size_t(out - buffer.get()));
}

}  // namespace
}  // namespace tmpredict

NB_MODULE(text, module) {
    using namespace tmpredict;
    set_up_module();
    module.def("posterior_rows", posterior_rows);
}
