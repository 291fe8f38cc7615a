"""What is said on the way, and to whom."""

import io
import itertools
import types

import pytest
from support.log import Log

from kernel_density.core import KdeWarning, ProgressBar, point_density
from kernel_density.core.model import progress
from kernel_density.core.model.feedback import Prefixed, Recorder
from kernel_density.core.model.messages import Message, listed


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(KdeWarning) as caught:
        point_density([(500, 500)], crs=None, radius=1)
    assert {each.filename for each in caught} == {__file__}


def test_a_part_is_named_in_a_warning_that_its_siblings_do_not_repeat(log):
    whole = Prefixed(log)
    for part in "ab":
        whole.about(part).warn(Message("Low."))
    whole.about("c", 0.5, 0.75).warn(Message("High."))
    whole.about("c", 0.5, 0.75).progress(0.5)
    whole.about("d").progress(0.9)
    assert log.warnings == ["a: Low.", "c: High."] and log.shares == [0, 0.625]


def test_what_was_recorded_is_said_again_in_kind():
    recorder, log = Recorder(), Log()
    recorder.info(Message("Chosen."))
    recorder.warn(Message("Doubtful."))
    recorder.replay(log)
    assert (log.infos, log.warnings) == (["Chosen."], ["Doubtful."])


def test_the_bar_is_drawn_once_for_each_percent_and_starts_anew(monkeypatch):
    class Screen(io.StringIO):
        def flush(self):
            self.shown = self.getvalue()

    seconds, screen = itertools.count(50), Screen()
    monkeypatch.setattr(progress, "time", types.SimpleNamespace(monotonic=lambda: next(seconds)))
    bar = ProgressBar(stream=screen)
    for share in (1, 0, 0.001, 0.5, 0.509, 1, 1, 0, 1, 0.1):
        bar.progress(share)
    frames = [(0, 0, 1), (15, 50, 2), (30, 100, 3), (0, 0, 1), (30, 100, 2), (3, 10, 1)]
    assert screen.shown == "".join(
        f"\r[{'#' * marks:30}] {percent:3}%  {waited} s" + "\n" * (percent == 100)
        for marks, percent, waited in frames
    )


@pytest.mark.parametrize(("count", "last"), [(12, "11"), (13, "and 1 more"), (20, "and 8 more")])
def test_a_long_list_ends_with_the_count_of_the_rest(count, last):
    assert str(listed(list(map(str, range(count))))[-1]) == last
