"""A short way to call `relative_risk` on two groups that are each kept in one piece."""

from collections import namedtuple

from kernel_density.core import relative_risk

Group = namedtuple("Group", "xy weights crs", defaults=(None, "EPSG:4326"))


def compare(cases, controls, *comparison, **settings):
    settings.update(zip(("measure", "simulations", "seed", "controls_are"), comparison))
    settings.update(weights=cases.weights, control_weights=controls.weights)
    return relative_risk(cases.xy, controls.xy, crs=cases.crs, control_crs=controls.crs, **settings)
