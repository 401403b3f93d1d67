"""The decoders of Fariselli et al. (2005) and Bagos et al. (2006)."""

from typing import TYPE_CHECKING

from tmpredict._core import engine
from tmpredict.decoders import restricted
from tmpredict.decoders.problem import Decoded, Problem, best_path_labels, infer

if TYPE_CHECKING:
    from tmpredict._core.engine import PathRule


def viterbi(problem: Problem) -> Decoded:
    return infer(problem)._replace(labels=best_path_labels(problem.graph, problem.state_scores))


def one_best(problem: Problem) -> Decoded:
    _, labels = engine.one_best(problem.graph.compiled, problem.scores.compiled)
    return infer(problem)._replace(labels=labels)


def posterior(problem: Problem) -> Decoded:
    return restricted.posterior(problem) if problem.is_restricted else infer(problem)


def posterior_state(problem: Problem) -> Decoded:
    if problem.is_restricted:
        return restricted.posterior_state(problem)
    return _by_state_posteriors(problem, "posterior-state")


def posterior_viterbi(problem: Problem) -> Decoded:
    if problem.is_restricted:
        return restricted.posterior_viterbi(problem)
    return _by_state_posteriors(problem, "pv")


def label_posterior_viterbi(problem: Problem) -> Decoded:
    return infer(problem, "pv-label")


def optimal_accuracy(problem: Problem) -> Decoded:
    return infer(problem, "oapd")


def _by_state_posteriors(problem: Problem, rule: "PathRule") -> Decoded:
    if problem.state_scores is problem.scores:
        return infer(problem, rule)
    labels = engine.posteriors(problem.graph.compiled, problem.state_scores.compiled, rule)[2]
    return infer(problem)._replace(labels=labels)
