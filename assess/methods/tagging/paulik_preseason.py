import numpy as np

from assess.methods.contract import Amendment, Case, Example, Method, Plot, Result
from assess.methods.tagging.parts import PHARES, TAG_INPUTS, add_rate, loss_quantities, natural_loss
from assess.methods.tagging.preseason_parts import (
    AREA_SHARE,
    PreseasonSettings,
    draw_preseason,
    fit_release_days,
    preseason_sample,
)
from assess.vocabulary.quantities import RATIO


def fit(case: Case, settings: PreseasonSettings) -> Result:
    sample = preseason_sample(case, settings)
    fitted = fit_release_days(sample, settings)
    add_rate(sample.result, natural_loss(settings), fitted.loss_rate)
    sample.result.add("beta", fitted.beta, RATIO)
    loss = natural_loss(settings)
    sample.result.covariance = (loss, f"{loss}_per_day", "beta"), fitted.covariance[np.ix_([0, 0, 1], [0, 0, 1])]
    return sample.result


METHOD = Method(
    name="paulik-preseason",
    version=2,
    amendments=(Amendment(2, "It did not pass on how the errors of M and beta go together."),),
    summary="M by maximum likelihood from several releases made before a season",
    citation=f"Paulik's model, as applied by {PHARES}",
    settings=PreseasonSettings,
    inputs=TAG_INPUTS,
    fit=fit,
    example=Example("preseason-tags", {"start": "2020-08-01", "end": "2020-08-13"}),
    quantities=loss_quantities() | {"beta": "The chance that a tag released at the opening is returned"} | AREA_SHARE,
    plots=(Plot("returns", draw_preseason, (8.5, 3.8)),),
)
