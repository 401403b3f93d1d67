// The graph unrolled along a footprint: one group of states for each run (Brown and Truszkowski, figure 2).
#pragma once

#include <numeric>

#include "alternatives/protein.hpp"

namespace tmpredict {

class UnrolledGraph {
public:
    struct Transition {
        int source;
        Wide weight;
    };
    struct Node {
        int column;
        int label;
        int group;
        Wide start, end;
        std::vector<Transition> incoming;  // from its own group, or the one before
    };

    std::vector<Node> nodes;       // in the order of their groups
    std::vector<int> first = {0};  // [groups + 1]: where each group starts in `nodes`
    size_t n_transitions = 0;

    // The whole graph as a single group, so any labelling goes.
    explicit UnrolledGraph(const Protein& protein) {
        std::vector<int> states(protein.graph.n_states);
        std::iota(states.begin(), states.end(), 0);
        std::vector<int> node_of = states;
        std::vector<int> nowhere(states.size(), -1);
        add_group(protein, states, nowhere, node_of, true);
    }

    // A group holds only the states that the footprint so far can reach.
    UnrolledGraph(const Protein& protein, const std::vector<uint8_t>& footprint) {
        const Graph& graph = protein.graph;
        std::vector<int> earlier;
        std::vector<int> states;
        std::vector<int> earlier_node_of(graph.n_states, -1);
        std::vector<int> node_of = earlier_node_of;
        for (size_t run = 0; run < footprint.size(); ++run) {
            poll_at(run);
            auto enter_from = [&](int source) {
                for (const Edge& edge : graph.outgoing[source]) {
                    int state = edge.target;
                    if (state == graph.boundary() || graph.state_label[state] != footprint[run]) continue;
                    if (node_of[state] >= 0) continue;
                    node_of[state] = nodes.size() + states.size();
                    states.push_back(state);
                }
            };
            if (run == 0) enter_from(graph.boundary());
            for (int state : earlier) enter_from(state);
            for (size_t reached = 0; reached < states.size(); ++reached) enter_from(states[reached]);
            add_group(protein, states, earlier_node_of, node_of, run + 1 == footprint.size());
            for (int state : earlier) earlier_node_of[state] = -1;
            earlier.clear();
            earlier.swap(states);
            earlier_node_of.swap(node_of);
        }
    }

private:
    // Appends a node for each of `states`, with its transitions from this group and from the one before.
    void add_group(const Protein& protein, const std::vector<int>& states, const std::vector<int>& earlier_node_of,
                   const std::vector<int>& node_of, bool is_last) {
        const Graph& graph = protein.graph;
        const int group = first.size() - 1;
        for (int state : states) {
            Node node{graph.state_column[state], graph.state_label[state], group, {}, {}, {}};
            for (const Edge& edge : graph.incoming[state]) {
                if (edge.source == graph.boundary()) {
                    if (group == 0) node.start += protein.weight(edge);
                } else if (int source = std::max(node_of[edge.source], earlier_node_of[edge.source]); source >= 0) {
                    node.incoming.push_back({source, protein.weight(edge)});
                }
            }
            for (const Edge& edge : graph.outgoing[state])
                if (is_last && edge.target == graph.boundary()) node.end += protein.weight(edge);
            n_transitions += node.incoming.size();
            nodes.push_back(std::move(node));
        }
        first.push_back(nodes.size());
        protein.check_cells(6.0 * nodes.size() + 2.0 * n_transitions);
    }
};

}  // namespace tmpredict
