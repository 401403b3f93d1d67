// The Python binding of the network: checks shapes, copies the weights and releases the GIL.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cmath>

#include "common/python.hpp"
#include "common/variant.hpp"
#include "network/kernels.hpp"

using namespace tmpredict;
using namespace nb::literals;

namespace {

constexpr int kMostDilation = 1024;

VariantChoice choice;

template <class Array>
bool has_shape(const Array& array, std::initializer_list<size_t> shape) {
    size_t axis = 0;
    return std::all_of(shape.begin(), shape.end(), [&](size_t extent) { return array.shape(axis++) == extent; });
}

// One of `parts` equal stretches of an array.
template <class Array>
std::vector<float> part(const Array& array, size_t index, size_t parts) {
    const size_t size = array.size() / parts;
    return {array.data() + index * size, array.data() + (index + 1) * size};
}

// The first `kept` of each row of `classes` values, padded with zeros to a multiple of `panel`.
std::vector<float> in_whole_panels(const std::vector<float>& rows, size_t classes, size_t kept, size_t panel) {
    const size_t width = (kept + panel - 1) / panel * panel;
    std::vector<float> padded(rows.size() / classes * width);
    for (size_t row = 0; row < rows.size() / classes; ++row)
        std::copy_n(&rows[row * classes], kept, &padded[row * width]);
    return padded;
}

// How many classes lead up to the last one that has a weight. The rest always score 0, and need no work.
template <class Array>
size_t scored_classes(const Array& weights, size_t classes) {
    size_t scored = 1;
    for (size_t k = 0; k < weights.size(); ++k)
        if (weights.data()[k] != 0) scored = std::max(scored, k % classes + 1);
    return scored;
}

// The four matrices of a `Convolution`, from its three taps.
Convolution in_winograd_form(const std::vector<float>& taps, const std::vector<float>& bias) {
    const size_t size = taps.size() / kTaps;
    Convolution form;
    form.fill({std::vector<float>(size), std::vector<float>(bias.size())});
    form[1].bias = bias;
    for (size_t k = 0; k < size; ++k) {
        const float a = taps[k];
        const float b = taps[size + k];
        const float c = taps[2 * size + k];
        form[0].weights[k] = a;
        form[1].weights[k] = (a + b + c) / 2;
        form[3].weights[k] = c;
        form[2].weights[k] = (a - b + c) / 2;
    }
    return form;
}

ByteDense in_bytes(const Dense& dense, size_t inputs) {
    const size_t outputs = dense.bias.size();
    const size_t taps = dense.weights.size() / (inputs * outputs);
    ByteDense bytes{std::vector<PairWeights>(dense.weights.size() / sizeof(PairWeights)), {}, dense.bias};
    for (size_t output = 0; output < outputs; ++output) {
        auto weight = [&](size_t row) -> double { return dense.weights[row * outputs + output]; };
        double longest = 1e-12;
        for (size_t tap = 0; tap < taps; ++tap) {
            double squares = 0;
            for (size_t row = tap * inputs; row < (tap + 1) * inputs; ++row) squares += weight(row) * weight(row);
            longest = std::max(longest, std::sqrt(squares));
        }
        const double step = longest / kWeightLength;
        bytes.steps.push_back(step / 0x1p16);
        const size_t pairs = inputs / 2;
        const size_t place = output % (kBytePanel / 2) * 2 + output % kBytePanel / (kBytePanel / 2);
        for (size_t row = 0; row < taps * inputs; ++row) {
            PairWeights& pair = bytes.weights[(output / kBytePanel * taps + row / inputs) * pairs + row % pairs];
            pair.of_output[place][row % inputs / pairs] = std::lrint(weight(row) / step);
        }
    }
    return bytes;
}

void make_network(Network* network, Input<float, 4> stem, Input<float, 3> position, Input<float, 5> layers,
                  Input<float, 3> layer_bias, Input<float, 4> context, Input<float, 3> head,
                  Input<float, 2> head_bias, std::vector<int32_t> dilations, int context_layer,
                  const std::vector<float>& limits, bool eight_bit) {
    const size_t members = stem.shape(0);
    const size_t width = stem.shape(1);
    const size_t channels = stem.shape(3);
    const size_t depth = dilations.size();
    const size_t classes = head.shape(2);
    require(members > 0 && depth > 0 && classes > 0, "a network needs a member, a layer and a class");
    require(channels > 0 && channels <= 64 && channels % 16 == 0, "channels must be 16, 32, 48 or 64");
    require(!eight_bit || channels % kBytePanel == 0, "a network of 8 bits needs 32 or 64 channels");
    require(width % 2 == 1, "the first layer's width must be odd");
    require(has_shape(stem, {members, width, kSymbols, channels}) &&
                has_shape(position, {members, position.shape(1), channels}) &&
                has_shape(layers, {members, depth, kTaps, channels, channels}) &&
                has_shape(layer_bias, {members, depth, channels}) &&
                has_shape(context, {members, kWindows, channels, channels}) &&
                has_shape(head, {members, channels, classes}) && has_shape(head_bias, {members, classes}),
            "the shapes of the weights do not agree");
    for (int32_t dilation : dilations)
        require(0 < dilation && dilation <= kMostDilation, "dilations must be from 1 to 1024");
    require(0 <= context_layer && size_t(context_layer) < depth, "the context layer does not exist");
    require(limits.size() == classes, "each class needs one limit");

    const size_t panel = eight_bit ? kBytePanel : kClassPanel;
    const size_t scored = std::max(scored_classes(head, classes), scored_classes(head_bias, classes));
    std::vector<Member> copies(members);
    for (size_t m = 0; m < members; ++m) {
        Member& member = copies[m];
        member.stem = part(stem, m, members);
        member.position = part(position, m, members);
        for (size_t k = m * depth; k < (m + 1) * depth; ++k) {
            const Dense layer{part(layers, k, members * depth), part(layer_bias, k, members * depth)};
            if (eight_bit) member.byte_layers.push_back(in_bytes(layer, channels));
            else member.layers.push_back(in_winograd_form(layer.weights, layer.bias));
        }
        member.context = {part(context, m, members), std::vector<float>(channels)};
        member.head = {in_whole_panels(part(head, m, members), classes, scored, panel),
                       in_whole_panels(part(head_bias, m, members), classes, scored, panel)};
        if (eight_bit) member.byte_head = in_bytes(member.head, channels);
    }
    new (network) Network{int(channels), int(classes), int(width), int(position.shape(1)), context_layer, eight_bit,
                          std::move(dilations), in_whole_panels(limits, classes, classes, panel), std::move(copies)};
}

Output<float> scores(const Network& network, Input<uint8_t> symbols, Input<int64_t> offsets,
                     std::optional<Input<float, 2>> ceilings) {
    require(!ceilings || has_shape(*ceilings, {kPastEnd, size_t(network.classes)}),
            "the ceilings must be [21 symbols, classes]");
    const int64_t* first = offsets.data();
    const int64_t* last = first + offsets.size();
    require(first != last && *first == 0 && size_t(last[-1]) == symbols.size() && std::is_sorted(first, last),
            "offsets must rise from 0 to the number of residues");
    require(std::all_of(symbols.data(), symbols.data() + symbols.size(), [](uint8_t s) { return s < kPastEnd; }),
            "symbols must be below 21");
    Output<float> result = uninitialised<float>({symbols.size(), size_t(network.classes)});
    const ScoreSequences kernel = TMPREDICT_PICK(choice, score_sequences);
    {
        ReleasedGil released;
        kernel(network, symbols.data(), first, last - first - 1, ceilings ? ceilings->data() : nullptr, result.data());
    }
    return result;
}

}  // namespace

NB_MODULE(network, module) {
    set_up_module();
    nb::class_<Network>(module, "Network")
        .def("__init__", make_network, "stem"_a, "position"_a, "layers"_a, "layer_bias"_a, "context"_a, "head"_a,
             "head_bias"_a, "dilations"_a, "context_layer"_a, "limits"_a, "eight_bit"_a = false)
        .def("scores", scores, "symbols"_a, "offsets"_a, "ceilings"_a = nb::none());
    module.def("use_variant", [](const std::string& name) { choice.use(name); }, "name"_a);
}
