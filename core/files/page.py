"""Builds one HTML page with its pictures inside. All text is escaped, and none is in a picture."""

from __future__ import annotations

import base64
import html
import io
from collections.abc import Callable, Sequence
from typing import Any, Union

from ..model.messages import Message

Text = Union[Message, str]
Drawing = Callable[[Any], None]  # draws on matplotlib axes

ACCENT = "#b43359"
_STYLE = """
body { font: 15px/1.5 sans-serif; color: #222; background: #fff; max-width: 62em;
       margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.5em } h2 { font-size: 1.15em; margin-top: 1.8em }
table { border-collapse: collapse }
th, td { text-align: left; vertical-align: top; padding: .3em 1.2em .3em 0;
         border-bottom: 1px solid #ddd }
td:not(:last-child) { white-space: nowrap }
.row { display: flex; gap: 1em } figure { flex: 1; margin: 0 } img { width: 100% }
figcaption { color: #555; text-align: center }
"""


class Page:
    def __init__(self, title: Message, translate: Callable[[str], str] = str) -> None:
        self._translate = translate
        self._title = self.escape(title)
        self._body = [f"<h1>{self._title}</h1>"]

    def heading(self, text: Text) -> None:
        self._body.append(f"<h2>{self.escape(text)}</h2>")

    def paragraph(self, text: Text) -> None:
        self._body.append(f"<p>{self.escape(text)}</p>")

    def markup(self, html_text: str) -> None:
        """HTML as it stands, in which the caller has passed all text through `escape`."""
        self._body.append(html_text)

    def table(self, rows: Sequence[Sequence[Text]], header: Sequence[Text] = ()) -> None:
        lines = [self._row(header, "th")] if header else []
        lines += [self._row(row, "td") for row in rows]
        self._body.append(f"<table>{''.join(lines)}</table>")

    def figures(
        self, drawings: Sequence[tuple[Text, Drawing]], inches: tuple[float, float]
    ) -> None:
        """Pictures side by side, each over its caption."""
        try:
            from matplotlib.figure import Figure
        except ImportError:
            self.paragraph(Message("Install matplotlib to see the pictures."))
            return
        cells = []
        for caption, draw in drawings:
            # Not pyplot, which may only be used from the main thread.
            figure, picture = Figure(figsize=inches, constrained_layout=True), io.BytesIO()
            axes = figure.subplots()
            for side in ("top", "right"):
                axes.spines[side].set_visible(False)
            draw(axes)
            figure.savefig(picture, format="png", dpi=150, metadata={"Software": None})
            data, text = base64.b64encode(picture.getvalue()).decode(), self.escape(caption)
            image = f'<img alt="{text}" src="data:image/png;base64,{data}">'
            cells.append(f"<figure>{image}<figcaption>{text}</figcaption></figure>")
        self._body.append(f'<div class="row">{"".join(cells)}</div>')

    def html(self) -> str:
        head = f'<meta charset="utf-8"><title>{self._title}</title><style>{_STYLE}</style>'
        body = "\n".join(self._body)
        return f"<!DOCTYPE html>\n<html><head>{head}</head><body>\n{body}\n</body></html>\n"

    def _row(self, cells: Sequence[Text], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{self.escape(cell)}</{tag}>' for cell in cells)}</tr>"

    def escape(self, text: Text) -> str:
        return html.escape(text.render(self._translate) if isinstance(text, Message) else text)
