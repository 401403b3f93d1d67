// What the grammar makes of a labelling, whatever the scores.
#pragma once

#include <map>
#include <tuple>

#include "common/problem.hpp"

namespace tmpredict {

// The order of a labelling's labels (Brown and Truszkowski).
using Footprint = std::vector<uint8_t>;

Footprint footprint_of(const uint8_t* first, const uint8_t* last);

// Whether some path carries these labels.
bool is_allowed(const Graph& graph, const uint8_t* first, const uint8_t* last);

// For each state, whether it lies on a path that has no other labels than these.
std::vector<bool> states_within(const Graph& graph, const Footprint& labels);

// A transition from a state to another label.
struct LabelChange {
    int32_t state;
    int32_t label;
    bool next_layer;
    bool operator<(const LabelChange& other) const {
        return std::tie(state, label, next_layer) < std::tie(other.state, other.label, other.next_layer);
    }
};

// A footprint, cut into *layers*: stretches of it in which no state can serve two of its runs. A state and a layer
// thus tell how far a path has come. With a chain for each direction of a helix, a layer holds two helices.
struct Layers {
    Layers(const Graph& graph, const Footprint& footprint, const std::vector<bool>& usable);

    int32_t count = 1;
    std::map<LabelChange, std::vector<int32_t>> changes;  // and the layers that each may start in
    std::vector<Edge> starts, ends;                       // of the first layer and the last
};

}  // namespace tmpredict
