"""The errors of a least-squares fit to a series, if the true state is also hit by shocks that the fit ignores.

Near the fit, the data are `design @ parameters + shocks @ process errors + observation errors`. The two variances are
averaged over their restricted likelihood, with flat priors on their standard deviations, since a short series seldom
tells them apart.
"""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats

_STEPS = 24
_WIDEST = 2.0
"""The greatest standard deviation tried, as a multiple of the residuals'."""


@dataclass(frozen=True)
class Errors:
    process_variance: float
    observation_variances: Floats
    estimator: Floats
    """How each parameter's estimate moves with each observation."""
    shocks: Floats

    def variances(self, gradient: Floats, true_shift: Floats | float) -> Floats:
        """Of estimate less truth, for quantities with these derivatives by the parameters and by the shocks."""
        influence = gradient @ self.estimator
        by_shock = influence @ self.shocks - true_shift
        return np.asarray(influence**2 @ self.observation_variances + self.process_variance * (by_shock**2).sum(axis=1))


def process_and_observation_errors(
    design: Floats, shocks: Floats, residuals: Floats, weights: Floats, stated: Floats
) -> Errors:
    """`residuals` are weighted. `stated` is the part of each observation's variance that is known."""
    root = np.sqrt(weights)
    estimator = np.linalg.pinv(design * root[:, None]) * root
    # The contrasts are what the parameters cannot explain, so their likelihood is of the variances alone.
    contrasts = np.linalg.svd(design)[0][:, design.shape[1] :].T
    free, shaken = contrasts @ (residuals / root), contrasts @ shocks
    variances = ((np.arange(_STEPS) + 0.5) / _STEPS * _WIDEST) ** 2 * max(float(np.mean(residuals**2)), 1e-20)
    log_likelihood = np.empty((_STEPS, _STEPS))
    for step, process in enumerate(variances):
        values, vectors = np.linalg.eigh(process * shaken @ shaken.T + contrasts * stated @ contrasts.T)
        spread = values.clip(min=0) + variances[:, None]
        log_likelihood[step] = -(np.log(spread) + (free @ vectors) ** 2 / spread).sum(axis=1) / 2
    support = np.exp(log_likelihood - log_likelihood.max())
    support /= support.sum()
    return Errors(float(support.sum(axis=1) @ variances), stated + support.sum(axis=0) @ variances, estimator, shocks)
