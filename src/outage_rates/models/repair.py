"""How long an outage lasts: a mixture of switching, repair and rebuilding.

    kind ~ OrderedLogistic(cause + voltage + line + year, two cut points)
    ln minutes ~ Normal(centre[kind], width[kind]), above the shortest duration that is counted

A duration is known to lie between two bounds: half a minute either side of what was recorded, or
from the end of the records upwards if the line was still out.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    import pymc as pm

KINDS = ["switching", "repair", "rebuilding"]
EFFECTS = ["cause", "line", "year"]
GAP = (12.0, 0.7)
"""The median distance between the cut points, and the SD of its logarithm."""
NEVER = 1e12  # Minutes


OUTPUTS: dict[str, tuple[str, ...]] = {
    **{f"{name}_effect": (name,) for name in EFFECTS},
    **dict.fromkeys(["centre", "width"], ("kind",)),
    **dict.fromkeys(["cut_1", "cut_2", "slope", *(f"{name}_sd" for name in EFFECTS)], ()),
}


@dataclass(frozen=True, eq=False)
class RepairModel:
    """The model's vectors of data by name, and the labels along each dimension."""

    data: dict[str, np.ndarray]
    coords: dict[str, list]

    def pymc(self) -> "pm.Model":
        """The model as a ``pm.Model``, to read, to change and to give to ``pm.sample``."""
        import pymc as pm

        with pm.Model(coords=self.coords) as model:
            define({name: pm.math.constant(values) for name, values in self.data.items()})
        return model


def prepared(outages: pd.DataFrame, shortest: float) -> RepairModel:
    """The model of outages with categories for the `EFFECTS`, ``voltage``, ``least`` and ``most``.

    The voltage is the line's. The last two bound the minutes, and only outages of over `shortest`
    minutes were counted.
    """
    # Many outages share their bounds, so the costly normal integrals are found once for each.
    minutes = np.unique(np.r_[shortest, outages["least"], outages["most"]])
    data = {name: outages[name].cat.codes.to_numpy(int) for name in EFFECTS}
    data |= {name: minutes.searchsorted(outages[name]) for name in ("least", "most")}
    data |= {"voltage": outages["voltage"].to_numpy(float), "log_minutes": np.log(minutes)}
    coords = {name: list(outages[name].cat.categories) for name in EFFECTS}
    return RepairModel(data, coords | {"kind": KINDS})


def define(data: dict[str, Any]) -> None:
    """Add the priors and the likelihood to the current PyMC model."""
    import pymc as pm

    # The priors say what the kinds are: about 4 minutes, 3 hours, and 15 times the second. A large
    # log could overrule a prior and let chains swap the kinds, so the gaps have smooth floors.
    # The third does not follow the second downwards, or it could take over that one's outages.
    shift = pm.Normal("centre_shift", 0, 0.7, dims="kind")
    below = 1 + pm.math.log1pexp(np.log(50) - 1 + shift[1] - shift[0])
    above = 2 + pm.math.log1pexp(shift[2] - shift[1])
    centre = np.log(200) + shift[1] + pm.math.stack([-below, 0, above])
    width = np.array([1, 1.2, 2]) * pm.LogNormal("width_factor", 0, 0.25, dims="kind")
    centre = pm.Deterministic("centre", centre, dims="kind")
    width = pm.Deterministic("width", width, dims="kind")
    cut_1 = pm.Normal("cut_1", -0.7, 1)
    # The third kind has most of the hours, so the prior must let it be common or all but absent.
    cut_2 = pm.Deterministic("cut_2", cut_1 + GAP[0] * pm.LogNormal("gap_factor", 0, GAP[1]))

    slowness = pm.Normal("slope", 0, 0.5) * data["voltage"]
    for name in EFFECTS:
        z = pm.Normal(f"{name}_z", 0, 1, dims=name)
        effect = pm.Gamma(f"{name}_sd", 2, 4) * (z - z.mean())  # The cut points carry the mean.
        slowness += pm.Deterministic(f"{name}_effect", effect, dims=name)[data[name]]
    quick, bounded = pm.math.sigmoid(cut_1 - slowness), pm.math.sigmoid(cut_2 - slowness)

    # Each kind's chance of outlasting each of the minutes, given that it outlasts the shortest
    longer = pm.math.erfc((data["log_minutes"][:, None] - centre) / (width * np.sqrt(2)))
    within = (longer[data["least"]] - longer[data["most"]]) / longer[0]
    chance = quick * within[:, 0] + (bounded - quick) * within[:, 1] + (1 - bounded) * within[:, 2]
    pm.Potential("durations", pm.math.log(chance).sum())
