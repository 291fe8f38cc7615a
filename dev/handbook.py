"""Binds the README and docs/ into one page, which the Help button opens with no network."""

from __future__ import annotations

import hashlib
import re
from pathlib import Path

from headless import ROOT

PATH = ROOT / "docs" / "manual.html"
_TOPICS = "tutorial algorithms methods input coming-from python performance limits"
PAGES = [ROOT / "README.md", *(ROOT / "docs" / f"{name}.md" for name in _TOPICS.split())]
_FRAME = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="sources" content="{digest}">
<title>Kernel Density manual</title>
<style>
body {{ font: 16px/1.5 sans-serif; max-width: 58em; margin: auto; padding: 0 1em; color: #222 }}
nav {{ position: sticky; top: 0; background: #fff; padding: .5em 0; border-bottom: 1px solid #ccc }}
nav a {{ margin-right: 1em; white-space: nowrap }}
[id] {{ scroll-margin-top: 4em }}
section {{ margin-bottom: 5em }}
table {{ border-collapse: collapse }}
th, td {{ border: 1px solid #ddd; padding: .2em .6em; text-align: left; vertical-align: top }}
pre {{ background: #f4f4f4; padding: .8em; overflow-x: auto }}
img {{ max-width: 100% }}
</style>
<nav>{contents}</nav>
{sections}
</html>
"""


def digest() -> str:
    """Of the sources, so that a stale page shows without the library that made it."""
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    return hashlib.sha256(text.encode()).hexdigest()


def _section(page: Path) -> str:
    import markdown
    from markdown.extensions.toc import TocExtension, slugify

    def link(found: re.Match[str]) -> str:
        path, _, part = found[1].partition("#")
        target = (page.parent / path).resolve() if path else page
        if target in PAGES:
            return f'<a href="#{target.stem}{"-" * bool(part)}{part}">{found[2]}</a>'
        # The ZIP has the models, but not the project's other pages.
        return found[0] if target.suffix == ".model3" else found[2]

    anchors = TocExtension(slugify=lambda text, dash: f"{page.stem}-{slugify(text, dash)}")
    html = markdown.markdown(
        page.read_text(encoding="utf-8"), extensions=["tables", "fenced_code", anchors]
    )
    html = re.sub(r'<a href="([^"]*)">(.*?)</a>', link, html, flags=re.DOTALL)
    html = re.sub(r"(<h2.*</h2>\n<p><code>kde:(\w+)</code>)", r'<a id="\2"></a>\1', html)
    return f'<section id="{page.stem}">\n' + html.replace('src="docs/', 'src="') + "\n</section>"


def text() -> str:
    titles = (page.read_text(encoding="utf-8").partition("\n")[0].strip("# ") for page in PAGES)
    contents = " ".join(f'<a href="#{page.stem}">{title}</a>' for page, title in zip(PAGES, titles))
    return _FRAME.format(
        digest=digest(), contents=contents, sections="\n".join(map(_section, PAGES))
    )


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
