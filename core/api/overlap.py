"""The overlap between the bands of a grouped raster."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..analysis.overlap import Overlap, overlap_matrices
from ..analysis.thresholds import NoVolume, find_thresholds
from ..interop.kinds import PathLike, Vector
from ..model.checks import require_feedback
from ..model.feedback import QUIET, Feedback, Prefixed, Stage
from ..model.grid import Window
from ..model.messages import KdeError, Message, listed
from ..raster.blocks import Blocks
from ..raster.sources import Raster, as_raster
from ..raster.surface import Surface

_NOTABLE = 0.01  # of the volume


def overlap(
    raster: Surface | PathLike | Vector | Raster, *, level: float = 95, feedback: Feedback = QUIET
) -> Overlap:
    """Compare every two bands, each scaled to a probability density.

    A larger radius raises every index, so compare only indices that were made with one radius.

    raster: a `Stack`, a DataArray, or the path of a raster file with several bands.
    level: the percent of its volume that a band's region holds. It affects hr, phr and udoi.
    """
    require_feedback(feedback)
    if not 0 < level <= 100:
        raise KdeError(
            "A level in percent must be above 0 and at most 100, unlike “{text}”.", text=str(level)
        )
    source = as_raster(raster, feedback)
    count, log = len(source.names), Prefixed(feedback)
    if count < 2:
        raise KdeError(
            "The raster has one band, and so nothing to compare. Make it with GROUP_FIELD set."
        )
    names, bands = list(map(source.name, range(count))), list(map(source.blocks, range(count)))
    thresholds, totals = np.full((2, count), np.nan)
    for n, (name, blocks) in enumerate(zip(names, bands)):
        with suppress(NoVolume):
            own = log.about(name, 0.6 * n / count, 0.6 * (n + 1) / count)
            (thresholds[n],), totals[n] = find_thresholds(blocks, [level], "volume", own)
    if blank := [name for name, total in zip(names, totals) if np.isnan(total)]:
        feedback.warn(
            Message(
                "Bands with no value above 0, whose indices are blank: {names}.",
                names=listed(blank),
            )
        )
    if source.tags.get("KDE_GROUP_RADIUS") == "own":
        feedback.warn(
            Message("The groups have different radii, so the indices are not comparable.")
        )
    cut = [name for name, band, at in zip(names, bands, thresholds) if _meets_the_edge(band, at)]
    if cut and "KDE_EDGE_CORRECTION" not in source.tags:
        feedback.warn(
            Message(
                "The raster's edge cuts off these groups, so their indices are for the part "
                "inside: {names}. Use a larger extent.",
                names=listed(cut),
            )
        )
    found = Overlap(
        names, level, **overlap_matrices(bands, thresholds, totals, Stage(feedback, 0.6, 1))
    )
    if uneven := [
        name for name, held in zip(names, np.diag(found.phr)) if abs(held - level / 100) > _NOTABLE
    ]:
        feedback.warn(
            Message(
                "Equal values, or cells too large, make these regions hold more than {level}%: "
                "{names}. Use a smooth kernel, such as the quartic, and smaller cells.",
                level=level,
                names=listed(uneven),
            )
        )
    feedback.progress(1.0)
    return found


def _meets_the_edge(band: Blocks, threshold: float) -> bool:
    rows, columns = band.grid.shape
    sides = [Window(row, 0, 1, columns) for row in (0, rows - 1)]
    sides += [Window(0, column, rows, 1) for column in (0, columns - 1) if not band.wraps]
    return any((band.values(side) > threshold).any() for side in sides)
