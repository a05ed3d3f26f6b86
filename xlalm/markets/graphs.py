"""Gaussian graphical models: correlations whose inverse is zero wherever a graph has no edge."""

from collections.abc import Sequence

import numpy as np

from xlalm.arrays import Floats
from xlalm.errors import refuse

Edge = tuple[int, int]


def from_partial(partial: Floats) -> Floats:
    """Correlations from partial correlations."""
    precision = 2 * np.eye(len(partial)) - partial
    if np.linalg.eigvalsh(precision)[0] < 1e-8:
        raise refuse(
            "These partial correlations cannot hold together. Bring the largest nearer to 0.",
            "Ces corrélations partielles sont incompatibles. Rapprochez de 0 les plus fortes.",
        )
    return _rescaled_inverse(precision)


def to_partial(correlations: Floats) -> Floats:
    return 2 * np.eye(len(correlations)) - _rescaled_inverse(correlations)


def fit_graphs(sample: Floats, graphs: Sequence[Sequence[Edge]]) -> Floats:
    """For each graph, the correlations that equal `sample` on its edges, with no other direct link.

    Iterative proportional fitting, edge by edge and for all the graphs at once.
    """
    fitted = np.tile(np.eye(len(sample)), (len(graphs), 1, 1))
    holders: dict[Edge, list[int]] = {}
    for index, graph in enumerate(graphs):
        for edge in graph:
            holders.setdefault(edge, []).append(index)
    for _ in range(5_000):
        worst = 0.0
        for edge, indexes in sorted(holders.items()):
            columns = fitted[indexes][:, :, edge]
            gap = sample[np.ix_(edge, edge)] - columns[:, edge]
            slopes = columns @ np.linalg.inv(columns[:, edge])
            fitted[indexes] += slopes @ gap @ slopes.transpose(0, 2, 1)
            worst = max(worst, float(np.abs(gap).max()))
        if worst < 1e-12:
            return fitted
    raise refuse(
        "The fit of the graph does not converge: two series are almost perfectly correlated.",
        "L'ajustement du graphe ne converge pas : deux séries sont presque parfaitement corrélées.",
    )


def _rescaled_inverse(matrix: Floats) -> Floats:
    inverse = np.linalg.inv(matrix)
    scale = np.sqrt(np.diag(inverse))
    return np.asarray(inverse / np.outer(scale, scale), dtype=float)
