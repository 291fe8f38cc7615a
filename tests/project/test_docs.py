"""The manual's examples run, its links lead somewhere, and its reference is current."""

import os
import re
import subprocess
from urllib.parse import urlparse
from urllib.request import url2pathname

import handbook
import headless
import pytest
import reference
from headless import ROOT
from support.child import python
from support.manual import blocks, said_by

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def with_blocks(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def folder(tmp_path):
    """Stands in for the checkout, from which the examples are run."""
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    return tmp_path


def test_each_help_button_leads_to_its_place_in_the_current_manual():
    headless.start()
    from kernel_density.algorithms.provider import ALGORITHMS

    page = handbook.PATH.read_text(encoding="utf-8")
    assert handbook.digest() in page, "run `make docs`"
    anchors = set(re.findall(r' id="([^"]+)"', page))
    for url in (urlparse(algorithm().helpUrl()) for algorithm in ALGORITHMS):
        assert handbook.PATH.samefile(url2pathname(url.path)) and url.fragment in anchors
    for target in re.findall(r'(?:href|src)="([^"]+)"', page):
        assert target[1:] in anchors or (handbook.PATH.parent / target).is_file(), target


def test_the_algorithm_reference_is_current():
    assert reference.PATH.read_text(encoding="utf-8") == reference.text(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_make_targets_exist(page):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"]\(([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(re.findall(r"(?:^|`)make (\w+)", text, re.MULTILINE)) <= set(targets)


def test_the_tutorials_python_runs_and_prints_what_it_says(folder):
    """That of the page on Python is run where the package is installed."""
    code, start = (
        "\n".join(blocks(ROOT / "docs/tutorial.md", "python")),
        "import headless; headless.start()",
    )
    printed = python(f"import os; os.chdir({str(folder)!r})\n{start}\n{code}", PYTHONUNBUFFERED="1")
    assert printed.splitlines() == said_by(code)


@with_blocks("sh")
def test_shell_examples_run(page, folder):
    """The make targets are left to CI, which calls them."""
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    script = "\n".join(line for line in lines if not line.startswith("make "))
    alias = f'qgis_process() {{ command {headless.qgis_process()} "$@"; }}'
    environment = headless.profile_environment(folder / "profile")
    done = subprocess.run(
        ["bash", "-ec", f"{alias}\n{script}"],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert set(re.findall(r"OUTPUT\w*=(\S+)", script)) <= set(os.listdir(folder))
