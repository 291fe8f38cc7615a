"""The cells that numpy finds are those of the csv module, and their numbers those of float()."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kernel_density.core.model.feedback import QUIET
from kernel_density.core.tables import packed
from kernel_density.core.tables.numbers import parse_numbers
from kernel_density.core.tables.table import table_of_records, table_of_rows

CELLS = st.text('ab é1.,;"\n-', max_size=5)


def cells_of(*texts):
    return packed.Cells(
        packed.split("".join(f"x\t{each}\n" for each in texts).encode(), "\t", QUIET), 1
    )


@settings(max_examples=300)
@given(
    st.lists(st.lists(CELLS, max_size=8), min_size=1, max_size=7),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.booleans(),
)
def test_any_regular_text(rows, ending, quoting, has_last_ending):
    file = io.StringIO()
    csv.writer(file, lineterminator=ending, quoting=quoting).writerows([["a"] * 4, *rows])
    text = file.getvalue() if has_last_ending else file.getvalue().removesuffix(ending)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packed, "_BLOCK", 7)
        records = packed.split(text.encode(), ",", QUIET)
    if records is None:  # only where two quotes could be strays
        assert any("\n" in "".join(row) for row in rows)
        return
    reader, by_line = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True), []
    for row in reader:
        by_line += [row] + [[]] * (reader.line_num - len(by_line) - 1)
    fast, slow = (
        table_of_records([*"abcd"], 2, records),
        table_of_rows([*"abcd"], 2, iter(by_line), QUIET),
    )
    assert (
        [list(cells) for cells in fast.columns]
        == slow.columns
        == [cells[:] for cells in fast.columns]
    )
    for part in ("lines", "overlong", "short"):
        assert list(getattr(fast, part)) == list(getattr(slow, part))


@pytest.mark.parametrize(
    "text", ['a,b\n6" pipe,1\n', 'a,b\n"open,1\n', "a,b\r1,2\r", 'a,b\n"x,1.5\ny",2.5\n']
)
def test_irregular_text_is_left_to_the_other_reader(text):
    assert packed.split(text.encode(), ",", QUIET) is None


def test_plain_numbers_are_rounded_as_float_rounds_them():
    rng = np.random.default_rng(0)
    sizes = rng.normal(0, 1, 3000) * 10.0 ** rng.integers(-3, 8, 3000)
    texts = [f"{size:.{n % 15}f}" for n, size in enumerate(sizes)] + ["5.", ".5", "-0", '"7"']
    expected = [float(text.strip('"')) for text in texts]
    assert cells_of(*texts).plain_numbers(".").tolist() == expected
    assert (
        cells_of(*(text.replace(".", ",") for text in texts)).plain_numbers(",").tolist()
        == expected
    )


def test_other_spellings_are_left_to_the_careful_parser():
    cells = cells_of("", "-", ".", "1.2.3", "1e3", " 4", "1,234.5", "5-", "NA", "2.5")
    assert np.isnan(cells.plain_numbers(".")[:-1]).all()
    expected = [np.nan] * 4 + [1000, 4, 1234.5, -5, np.nan, 2.5]
    np.testing.assert_equal(parse_numbers(cells, ""), expected)
