"""Correlation matrices, singular ones included."""

import numpy as np

from xlalm.arrays import Floats

# An eigenvalue this little below 0 is rounding error.
_ROUNDING = 1e-10


def is_consistent(correlations: Floats) -> bool:
    """Whether a symmetric matrix is positive semi-definite."""
    return bool((np.linalg.eigvalsh(correlations) >= -_ROUNDING).all())


def conflict(correlations: Floats) -> list[int]:
    """Variables whose correlations cannot all hold, with none to spare; empty if there are none."""
    if is_consistent(correlations):
        return []
    kept = list(range(len(correlations)))
    for variable in reversed(range(len(correlations))):
        others = [index for index in kept if index != variable]
        if not is_consistent(correlations[np.ix_(others, others)]):
            kept = others
    return kept


def correlation_factor(correlations: Floats) -> Floats:
    """A lower triangular L with L L′ = `correlations`: L @ normals are correlated normals.

    Being triangular, it leaves the first variables as they were when more are added. A singular
    matrix is first moved a billionth of the way to the identity.
    """
    try:
        factor = np.linalg.cholesky(correlations)
    except np.linalg.LinAlgError:
        share = 10 * _ROUNDING
        factor = np.linalg.cholesky((1 - share) * correlations + share * np.eye(len(correlations)))
    return np.asarray(factor, dtype=float)
