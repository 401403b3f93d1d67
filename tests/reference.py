"""The engine's algorithms in plain NumPy: dense matrices, logarithms, double precision.

Path enumeration checks this module, and this module checks the kernels at sizes beyond enumeration.
"""

import numpy as np

from tmpredict.model.graph import Graph, Scores

logsumexp = np.logaddexp.reduce


def transition_matrix(graph, combine=np.logaddexp):
    """Log weights [source, target]; the last row is the start and the last column the end."""
    matrix = np.full((graph.n_states + 1,) * 2, -np.inf)
    combine.at(matrix, (graph.source, graph.target), graph.log_weight)
    return matrix


def state_scores(graph, scores, sequence):
    return scores.rows[scores.index[scores.span(sequence)]][:, graph.state_column].astype(float)


def forward(matrix, emissions, combine=logsumexp):
    rows = [matrix[-1, :-1] + emissions[0]]
    for emission in emissions[1:]:
        rows.append(combine(rows[-1][:, None] + matrix[:-1, :-1], axis=0) + emission)
    return np.array(rows)


def backward(matrix, emissions):
    return forward(matrix.T, emissions[::-1])[::-1]  # includes the emission at each position


def forward_backward(graph, emissions):
    """The log partition, log state posteriors, and the expected use of each edge."""
    matrix = transition_matrix(graph)
    before, after = forward(matrix, emissions), backward(matrix, emissions)
    total = logsumexp(before[-1] + matrix[:-1, -1])
    if total == -np.inf:
        return total, None, None
    posteriors = before + after - np.where(np.isfinite(emissions), emissions, 0) - total
    # With a boundary state on both sides, start and end edges count like the others.
    boundary = np.append(np.full(graph.n_states, -np.inf), 0)
    before, after = (np.pad(each, ((0, 0), (0, 1)), constant_values=-np.inf) for each in (before, after))
    uses = np.vstack([boundary, before])[:, graph.source] + np.vstack([after, boundary])[:, graph.target]
    return total, posteriors, np.exp(uses + graph.log_weight - total).sum(axis=0)


def summed(log_state_posteriors, group_of_state, n_groups):
    return np.exp(log_state_posteriors) @ np.eye(n_groups)[group_of_state]


def best_path_score(matrix, gains):
    return np.max(forward(matrix, gains, np.max)[-1] + matrix[:-1, -1])


def path_gains(graph, emissions, rule):
    """The edge weights and the gains [residues, states] whose sum a rule maximises."""
    if rule == "viterbi":
        return transition_matrix(graph, np.maximum), emissions
    _, gains, _ = forward_backward(graph, emissions)
    if rule != "pv":
        gains = summed(gains, graph.state_label, graph.n_labels)[:, graph.state_label]
    if rule == "pv-label":
        gains = np.log(gains, out=np.full_like(gains, -np.inf), where=gains > 0)
    allowed = np.where(np.isfinite(transition_matrix(graph)), 0, -np.inf)
    return allowed, np.where(np.isfinite(emissions), gains, -np.inf)


def only_labelling(graph, gains, labels):
    return np.where(graph.state_label == np.asarray(labels)[:, None], gains, -np.inf)


def footprint_log_weight(graph, emissions, footprint):
    """A forward pass over [place in the footprint, state]."""
    matrix = transition_matrix(graph)
    fits = np.where(graph.state_label == np.asarray(footprint)[:, None], 0, -np.inf)
    column = np.full(fits.shape, -np.inf)
    column[0] = matrix[-1, :-1] + emissions[0] + fits[0]
    for emission in emissions[1:]:
        moved = logsumexp(column[:, :, None] + matrix[:-1, :-1], axis=1)
        moved[1:] = np.logaddexp(moved[1:], moved[:-1])
        column = moved + emission + fits
    return logsumexp(column[-1] + matrix[:-1, -1])


def one_best(graph, emissions):
    """Krogh's search, with labellings as tuples. Returns the labelling and its gathered weight."""
    matrix = transition_matrix(graph)

    def best_into(state, hypotheses):
        totals = {}
        for source, (labels, weight) in hypotheses.items():
            totals[labels] = np.logaddexp(totals.get(labels, -np.inf), weight + matrix[source, state])
        return max(totals.items(), key=lambda item: item[1])

    hypotheses = {-1: ((), 0.0)}
    for emission in emissions:
        best = {state: best_into(state, hypotheses) for state in range(graph.n_states)}
        hypotheses = {
            s: ((*labels, graph.state_label[s]), w + emission[s]) for s, (labels, w) in best.items()
        }
    return best_into(-1, hypotheses)


def random_graph(rng, n_states, n_columns, n_labels=3):
    """A sparse graph with chains, branches, parallel edges and edges of weight 0."""
    states = np.arange(n_states)
    extra = rng.integers(-1, n_states, (2, 2 * n_states))
    source = np.concatenate([states, [-1, 0, 0], extra[0]]).astype(np.int32)
    target = np.concatenate([np.roll(states, 1), [0, 0, -1], extra[1]]).astype(np.int32)
    log_weight = np.log(rng.uniform(0.02, 0.6, len(source)))
    log_weight[-1] = -np.inf
    columns = rng.integers(0, n_columns, n_states).astype(np.int32)
    return Graph(
        source, target, log_weight, columns, (np.arange(n_columns) % n_labels).astype(np.int32), n_labels
    )


def random_scores(rng, lengths, n_columns, spread=1.5, forbidden=0.02):
    rows = rng.normal(0, spread, (sum(lengths), n_columns))
    rows[rng.random(rows.shape) < forbidden] = -np.inf
    return Scores.dense(rows, lengths)
