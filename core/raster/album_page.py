"""The page that leafs through the bands. Names reach it only as escaped text, never as script."""

from __future__ import annotations

import base64
from collections.abc import Sequence

import numpy as np

from ..files.page import ACCENT, Page
from ..model.arrays import Array, at_most
from ..model.messages import Message, format_number
from . import breaks
from .album import Album, png
from .palettes import DIVERGING, HEAT

_WIDTH, _HEIGHT = 1000, 160  # of the curve
_STYLE = """<style>
.controls { display: flex; gap: .8em; align-items: center; margin: .6em 0 }
.controls input { flex: 1 } .controls select { max-width: 45% }
.map { display: flex; gap: 1.5em; align-items: flex-start } .map > div:first-child { flex: 1 }
.map img { max-height: 58vh; object-fit: contain; background: #f4f4f2 }
.map i { display: inline-block; width: 1.4em; height: 1em; margin-right: .5em }
svg { width: 100%; height: 7em; cursor: pointer; border-bottom: 1px solid #999 }
.ends { display: flex; justify-content: space-between; color: #555 }
</style>"""
_SCRIPT = """<script>
const [slider, list, play, curve, mark, total] =
  ["slider", "list", "play", "curve", "mark", "total"].map(id => document.getElementById(id));
const frames = [...document.querySelectorAll(".map img")];
let timer;
function show(band) {
  slider.value = list.selectedIndex = band;
  frames.forEach((frame, number) => frame.hidden = number != band);
  mark.setAttribute("x", band * mark.getAttribute("width"));
  total.textContent = frames[band].dataset.total;
}
slider.oninput = () => show(+slider.value);
list.onchange = () => show(list.selectedIndex);
curve.onclick = event => {
  const box = curve.getBoundingClientRect();
  const band = Math.floor((event.clientX - box.x) / box.width * frames.length);
  show(Math.max(0, Math.min(frames.length - 1, band)));
};
play.onclick = () => {
  const next = () => show((+slider.value + 1) % frames.length);
  timer = timer ? clearInterval(timer) : setInterval(next, 150 + 2000 / frames.length);
  play.setAttribute("aria-pressed", !!timer);
};
show(0);
</script>"""


def add_album(
    page: Page, album: Album, names: Sequence[str], is_timed: bool, unit: Message, total: Message
) -> None:
    text, (stops, colours) = page.escape, _colour_scale(album.pictures)
    options = "".join(f"<option>{text(name)}</option>" for name in names)
    label = text(Message("Time") if is_timed else Message("Group"))
    page.markup(
        f'{_STYLE}<div class="controls"><button id="play">{text(Message("Play or stop"))}</button>'
        f'<input id="slider" type="range" max="{len(names) - 1}" value="0" aria-label="{label}">'
        f'<select id="list" aria-label="{label}">{options}</select></div>'
    )
    frames = "".join(
        f'<img alt="{text(name)}" data-total="{format_number(amount, 4)}" '
        f"{'hidden' * (number > 0)} "
        f'src="data:image/png;base64,{base64.b64encode(png(picture, stops, colours)).decode()}">'
        for number, (name, amount, picture) in enumerate(zip(names, album.totals, album.pictures))
    )
    keys = "".join(
        f'<div><i style="background:#{bytes(colour).hex()}"></i>{format_number(value, 3)}</div>'
        for value, colour in zip(stops[::-1], colours[::-1])
    )
    page.markup(f'<div class="map"><div>{frames}</div><div><b>{text(unit)}</b>{keys}</div></div>')
    page.markup(
        f'<p>{text(total)} <b id="total"></b></p>{_curve(album.totals, is_timed)}<div class="ends">'
        f"<span>{text(names[0])}</span><span>{text(names[-1])}</span></div>{_SCRIPT}"
    )


def _colour_scale(pictures: Array) -> tuple[list[float], Array]:
    sample, peak = at_most(300_000, pictures.ravel()), float(pictures.max())
    if pictures.min() < -0.01 * peak:
        stops, names = breaks.diverging(sample[sample != 0], 0, len(DIVERGING)), list(DIVERGING)
    else:
        stops = [0.0, *breaks.sequential(sample, peak, len(HEAT))]
        names = [f"{HEAT[0]}00", *HEAT[len(HEAT) + 1 - len(stops) :]]
    return stops, np.array([list(bytes.fromhex(f"{name}ff"[1:9])) for name in names], np.uint8)


def _curve(totals: Array, is_timed: bool) -> str:
    """A line through time, and a bar for each group. Its foot is at 0."""
    low, high, step = min(totals.min(), 0), max(totals.max(), 0), _WIDTH / len(totals)
    x = (np.arange(len(totals)) + 0.5) * step
    *y, foot = _HEIGHT * (1 - 0.97 * (np.append(totals, 0) - low) / (high - low or 1))
    if is_timed and len(totals) > 1:
        path = "M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y))
        pen = 'stroke-width="2" vector-effect="non-scaling-stroke"'
    else:
        path = "".join(f"M{a:.1f},{foot:.1f}V{b:.1f}" for a, b in zip(x, y))
        pen = f'stroke-width="{0.7 * step:.2f}"'
    return (
        f'<svg id="curve" viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none">'
        f'<rect id="mark" width="{step:.4f}" height="{_HEIGHT}" fill="#ccc"/>'
        f'<path d="{path}" fill="none" stroke="{ACCENT}" {pen}/></svg>'
    )
