#include "engine/labellings.hpp"

#include <algorithm>

#include "common/interrupt.hpp"
#include "common/runs.hpp"

namespace tmpredict {
namespace {

// A set of states that is quick to empty, to list and to ask.
class StateSet {
public:
    explicit StateSet(const Graph& graph) : is_member_(graph.n_states + 1) {}

    const std::vector<int32_t>& members() const { return members_; }
    bool has(int32_t state) const { return is_member_[state]; }

    void add(int32_t state) {
        if (!is_member_[state]) {
            is_member_[state] = true;
            members_.push_back(state);
        }
    }

    void clear() {
        for (int32_t state : members_) is_member_[state] = false;
        members_.clear();
    }

    // Adds whatever `edges` lead to, through states that `admits` accepts.
    template <class Admits>
    void add_reachable(const std::vector<std::vector<Edge>>& edges, int32_t Edge::*end, Admits admits) {
        for (size_t k = 0; k < members_.size(); ++k)
            for (const Edge& edge : edges[members_[k]])
                if (admits(edge.*end)) add(edge.*end);
    }

    bool operator==(const StateSet& other) const {
        return members_.size() == other.members_.size() &&
               std::all_of(members_.begin(), members_.end(), [&](int32_t state) { return other.has(state); });
    }

private:
    std::vector<char> is_member_;
    std::vector<int32_t> members_;
};

bool has_label(const Graph& graph, int32_t state, uint8_t label) {
    return state != graph.boundary() && graph.state_label[state] == label;
}

// The edges from these states to the end of a path.
std::vector<Edge> ends_from(const Graph& graph, const StateSet& states) {
    std::vector<Edge> ends;
    for (const Edge& edge : graph.ends())
        if (states.has(edge.source)) ends.push_back(edge);
    return ends;
}

}  // namespace

Footprint footprint_of(const uint8_t* first, const uint8_t* last) {
    Footprint footprint;
    for (; first != last; first = end_of_run(first, last)) footprint.push_back(*first);
    return footprint;
}

bool is_allowed(const Graph& graph, const uint8_t* first, const uint8_t* last) {
    StateSet sets[2] = {StateSet(graph), StateSet(graph)};
    StateSet* reached = sets;
    StateSet* next = sets + 1;
    reached->add(graph.boundary());
    for (size_t step = 1; first != last && !reached->members().empty(); ++step) {
        if (step % 256 == 0) poll_interrupt();
        next->clear();
        for (int32_t state : reached->members())
            for (const Edge& edge : graph.outgoing[state])
                if (has_label(graph, edge.target, *first)) next->add(edge.target);
        std::swap(reached, next);
        first = *reached == *next ? end_of_run(first, last) : first + 1;  // the rest of the run changes nothing
    }
    return !ends_from(graph, *reached).empty();
}

std::vector<bool> states_within(const Graph& graph, const Footprint& labels) {
    StateSet reached(graph);
    StateSet useful(graph);
    reached.add(graph.boundary());
    useful.add(graph.boundary());
    reached.add_reachable(graph.outgoing, &Edge::target, [&](int32_t state) {
        return std::any_of(labels.begin(), labels.end(), [&](uint8_t label) { return has_label(graph, state, label); });
    });
    useful.add_reachable(graph.incoming, &Edge::source, [&](int32_t state) { return reached.has(state); });
    std::vector<bool> usable(graph.n_states + 1);
    for (int32_t state : useful.members()) usable[state] = state != graph.boundary();
    return usable;
}

Layers::Layers(const Graph& graph, const Footprint& footprint, const std::vector<bool>& usable) {
    StateSet run(graph);
    StateSet layer(graph);
    run.add(graph.boundary());
    std::vector<Edge> steps;
    for (uint8_t label : footprint) {
        auto fits = [&](int32_t state) { return usable[state] && graph.state_label[state] == label; };
        steps.clear();
        for (int32_t state : run.members())
            for (const Edge& edge : graph.outgoing[state])
                if (fits(edge.target)) steps.push_back(edge);
        run.clear();
        for (const Edge& edge : steps) run.add(edge.target);
        run.add_reachable(graph.outgoing, &Edge::target, fits);

        const auto& states = run.members();
        const bool next_layer =
            std::any_of(states.begin(), states.end(), [&](int32_t state) { return layer.has(state); });
        for (const Edge& edge : steps)
            if (edge.source == graph.boundary()) starts.push_back(edge);
            else if (auto& open = changes[{edge.source, label, next_layer}]; open.empty() || open.back() != count - 1)
                open.push_back(count - 1);
        if (next_layer) {
            layer.clear();
            ++count;
        }
        if (next_layer && count % 64 == 0) poll_interrupt();
        for (int32_t state : states) layer.add(state);
    }
    ends = ends_from(graph, run);
}

}  // namespace tmpredict
