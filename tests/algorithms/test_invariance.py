"""What must hold for every algorithm, with every option. New ones are found by themselves.

A new number or text parameter needs a value in `OTHER_VALUES`, and one that works only beside
another needs a line in `NEEDS`.
"""

import pytest
from support.ground import GIVEN, US_FEET, UTM, Telling, every_algorithm, is_length, is_required
from support.outcome import agree, log_of, outcome, run

from kernel_density.core import Grid
from kernel_density.core.model import threads

OTHER_VALUES = {
    "RADIUS": [170],
    "PIXEL_SIZE": [12.5],
    "LIXEL_LENGTH": [31],
    "SNAP_DISTANCE": [55],
    "JOIN_TOLERANCE": [9],
    "RADIUS_FACTOR": [0.7],
    "TOLERANCE": [0.1],
    "NEIGHBOURS": [4],
    "AXIS_RATIO": [2.5, 0],
    "ANGLE": [30],
    "DECAY": [0.5],
    "SIMULATIONS": [21],
    "ALPHA": [0.3],
    "SEED": [2],
    "BANDWIDTH": [3],
    "LOWER": [27],
    "UPPER": [55],
    "LEVELS": ["30,70"],
    "X_FIELD": ["a"],
    "Y_FIELD": ["b"],
    "ENCODING": ["utf-16"],
    "TIME_RADIUS": [4],
    "TIME_STEP": [3],
    "TIME_FORMAT": ["MDY"],
    "START": ["2024-03-04"],
    "END": ["2024-03-09"],
    "LEVEL": [60],
}
NEEDS = {
    "EDGE_CORRECTION": {"STUDY_AREA": GIVEN},
    "NEIGHBOURS": {"ADAPTIVE": 2},
    "ANGLE": {"AXIS_RATIO": 2.5},
    "DECAY": {"KERNEL": 1},
    "SIMULATIONS": {"OUTPUT_P": GIVEN, "SIMULATIONS": 3, "ALPHA": 0.9},
    "SEED": {"OUTPUT_P": GIVEN, "SIMULATIONS": 3, "ALPHA": 0.9},
    "ALPHA": {"OUTPUT_SIGNIFICANT": GIVEN, "SIMULATIONS": 19, "ALPHA": 0.9},
    "BARRIER_RULE": {"BARRIERS": GIVEN},
    "CONTROLS_ARE": {"OUTPUT_P": GIVEN, "SIMULATIONS": 3},
    "SUSPECT_ROWS": {"POINTS": GIVEN, "EXTENT": GIVEN, "RADIUS": 170, "PIXEL_SIZE": 40},
    "BOUNDARY": {"LOWER": 24},
    "X_FIELD": {"X_FIELD": "lon", "Y_FIELD": "lat"},
    "Y_FIELD": {"X_FIELD": "lon", "Y_FIELD": "lat"},
    "TOLERANCE": {"KERNEL": 6},
    "OUTPUT_HTML": {"GROUP_FIELD": GIVEN},
    "GROUP_RADIUS": {"GROUP_FIELD": GIVEN},
}
# A mean is the same whether or not it is normalised, and has a tolerance that is never loosened.
ONLY_WARNED = {("localmean", "EDGE_CORRECTION"), ("localmean", "TOLERANCE")}
UNITS = ("DISTANCE_UNIT", "AREA_UNIT", "LENGTH_UNIT", "TIME_UNIT")
COUNTS_OF_ROWS = ("FEATURES_USED", "FEATURES_SKIPPED")
# The raster's own radius and cells, fixed so that two layers share them.
FIXED = {"RADIUS": 170, "PIXEL_SIZE": 10, "EXTENT": GIVEN, "BANDWIDTH": 3, "LIXEL_LENGTH": 31}
FIXED.update(TIME_RADIUS=4, TIME_STEP=3)


def other_values(definition):
    if definition.type() == "enum":
        return [n for n in range(len(definition.options())) if n != definition.defaultValue()]
    if definition.name().endswith("WEIGHT_FIELD"):
        return [""]
    is_typed = definition.type() in ("number", "string") or definition.name() in OTHER_VALUES
    return OTHER_VALUES[definition.name()] if is_typed else [GIVEN]


def options():
    """Each algorithm with each of its parameters that need not be set."""
    return [
        pytest.param(case, each, id=f"{case}-{each.name()}")
        for case in every_algorithm()
        for each in case.algorithm.parameterDefinitions()
        if not is_required(each) and each.type() != "sink" and each.name() not in UNITS
    ]


def cases():
    """Each algorithm as it comes, and with each option changed in turn."""
    found = every_algorithm()
    for case, definition in (each.values for each in options()):
        key, values = definition.name(), other_values(definition)
        if (
            key not in ("TOLERANCE", "SEED", "CRS", "ENCODING", "SUSPECT_ROWS")
            and not definition.isDestination()
        ):
            prepared = case.changed(**NEEDS.get(key, {}))
            # The engine's own tests go through every kernel.
            found += [prepared.changed(**{key: n}) for n in values[4:5] if key == "KERNEL"]
            found += [prepared.changed(**{key: value}) for value in values if key != "KERNEL"]
    return found


def each_of(chosen):
    return pytest.mark.parametrize("case", list(chosen), ids=str)


def follows_the_rows(case):
    """Whether the smoothing depends on how many rows there are, and not just on their weight."""
    changes = case.changes
    return (
        changes.get("RADIUS_RULE", 0) > 0
        or changes.get("ADAPTIVE", 0) > 1
        or "BANDWIDTH_RULE" in changes
    )


def reference(case):
    found = outcome(case, Telling("EPSG:4326") if case.name == "importpoints" else Telling())
    assert found.numbers, found.refusal
    return found


CASES = cases()
# In a test of significance a heavy row is one event, and its repeats would be a cluster.
WEIGHTED = [
    case
    for case in CASES
    if case.has("WEIGHT_FIELD")
    and "" not in case.changes.values()
    and case.name != "networkhotspots"
    and "OUTPUT_SIGNIFICANT" not in case.changes
]


@each_of(case for case in WEIGHTED if not follows_the_rows(case))
def test_a_weight_of_k_is_k_repeats(case):
    case = case.changed(BANDWIDTH=3, TIME_RADIUS=4)
    weighted, repeated = reference(case), outcome(case, Telling(repeated=True))
    copies = [name for name in weighted.numbers if name.startswith("OUTPUT_UNSNAPPED")]
    # Simulations draw other random numbers for other rows.
    ignoring = [*COUNTS_OF_ROWS, *copies, "OUTPUT_P"]
    assert weighted.differences(repeated, ignoring=ignoring) == []
    shares = [
        [word for word in each.log.text.split() if "%" in word] for each in (weighted, repeated)
    ]
    assert shares[0] == shares[1]


def is_linear(case):
    fitted = case.changes.get("AXIS_RATIO") == 0 or "ADAPTIVE" in case.changes
    about_the_radius = any(
        key.startswith(("RADIUS_R", "RADIUS_FA", "BANDW", "GROUP_R")) for key in case.changes
    )
    return not (
        fitted or about_the_radius or {"SIMULATIONS", "TEMPLATE", *FIXED} & set(case.changes)
    )


@each_of(case for case in WEIGHTED if is_linear(case))
def test_what_grows_with_the_weights_adds_up(case):
    case = case.changed(**{**FIXED, **({"RADIUS": None} if "RADIUS_FIELD" in case.changes else {})})
    whole, heavier = reference(case).numbers, outcome(case, Telling(heavier=3)).numbers
    if not case.has("RADIUS") and not case.has("BANDWIDTH"):
        # All that such an algorithm can do is find a radius, from the sum of the weights.
        assert heavier["RADIUS"] == pytest.approx(whole["RADIUS"] * 3**-0.2)
        return
    growing = [name for name in whole if not agree(whole[name], heavier[name], 3e-4)]
    assert [name for name in growing if not agree(3 * whole[name], heavier[name], 3e-4)] == []
    if growing := [name for name in growing if not name.startswith("OUTPUT_UNSNAPPED")]:
        one, other = (outcome(case, Telling(part=(first, None, 2))).numbers for first in (0, 1))
        assert [
            name for name in growing if not agree(whole[name], one[name] + other[name], 6e-4)
        ] == []


@each_of(case for case in CASES if case.name != "importpoints" or not case.changes)
def test_us_feet_give_what_metres_give(case):
    metres, feet = reference(case), outcome(case, Telling(US_FEET))
    assert metres.differences(feet) == []
    assert feet.said == pytest.approx(metres.said, rel=1e-3)


@pytest.mark.parametrize(
    "telling",
    [Telling("EPSG:4326", US_FEET), Telling(US_FEET, "EPSG:3857")],
    ids=["degrees", "mixed"],
)
@each_of(
    case
    for case in CASES
    if set(case.changes) <= {"STUDY_AREA", "POINTS", "EXTENT", "TARGET_CRS", "CONNECT"}
)
def test_layers_may_be_in_any_crs(case, telling):
    metres, told = reference(case), outcome(case, telling)
    assert metres.differences(told) == []
    assert told.said == pytest.approx(metres.said, rel=1e-3)


@pytest.mark.parametrize("unit", [1, 2, 3])
@each_of(case for case in every_algorithm() if case.has("DISTANCE_UNIT"))
def test_the_distance_unit_only_converts(case, unit):
    lengths = filter(is_length, case.algorithm.parameterDefinitions())
    case = case.changed(**{each.name(): OTHER_VALUES[each.name()][0] for each in lengths})
    for each in {case, case.changed(RADIUS=None, RADIUS_FIELD=GIVEN)}:
        assert reference(each).differences(outcome(each, Telling(distance_unit=unit))) == []


@each_of(
    case.changed(MEASURE=2, **{each.name(): value})
    for case in every_algorithm()
    for each in case.algorithm.parameterDefinitions()
    if each.name() in UNITS[1:]
    for value in other_values(each)
)
def test_the_output_unit_only_converts(case):
    plain = case.changed(AREA_UNIT=0, LENGTH_UNIT=0, TIME_UNIT=0)
    assert reference(plain).differences(reference(case), 1e-6) == []


@each_of(case for case in CASES if case.name != "importpoints" or not case.changes)
def test_row_order_tiles_and_threads_change_nothing(case, monkeypatch):
    expected, windows = reference(case), Grid.windows

    def small_windows(grid, rows=None, columns=None):
        return windows(grid, 172, columns if columns == grid.columns else 228)

    monkeypatch.setattr(Grid, "windows", small_windows)
    monkeypatch.setattr(threads, "thread_count", lambda: 1 + 4 * (len(str(case)) % 2))
    # A simulation deals its cases by row, so there the order stays.
    found = run(case, Telling(UTM, backwards="SIMULATIONS" not in case.changes))
    assert expected.differences(found) == []


@pytest.mark.parametrize(("case", "definition"), options())
def test_every_option_changes_the_result_or_is_warned_of_or_refused(case, definition):
    key = definition.name()
    # Planar differs from automatic only in a CRS that distorts.
    telling = Telling(
        "EPSG:3857" if key == "METHOD" else "EPSG:4326" if case.name == "importpoints" else UTM
    )
    prepared = case.changed(**NEEDS.get(key, {}))
    if key == "SUSPECT_ROWS":
        telling = Telling("EPSG:4326", placeholder=True)
        logs = [log_of(prepared.changed(SUSPECT_ROWS=n), telling) for n in (0, 1)]
        assert ["a placeholder" in text for text in logs] == [True, False]
        return
    # A tolerance is a bound, which an exact sum keeps whatever it is.
    for start in {prepared, prepared if key == "TOLERANCE" else case}:
        seen = [outcome(start, telling)]
        for value in other_values(definition):
            found = outcome(start.changed(**{key: value}), telling)
            # This one's default only picks among the others.
            rivals = seen[1:] if key == "CONTROLS_ARE" and start != case else seen
            is_new = found.numbers and all(found.differences(each, 0) for each in rivals)
            is_warned = set(found.log.warnings) - set(seen[0].log.warnings)
            # Beside what it needs, an option has no excuse.
            may_warn = start == case or (case.name, key) in ONLY_WARNED
            assert is_new or (may_warn and (is_warned or found.refusal)), (str(start), value)
            seen.append(found)
