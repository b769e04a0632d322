"""Reads a report's figures back: the marks on the screen, in the units of their axes."""

import re

import numpy as np
from browsing import Browser
from tables import Array

FIGURE = (
    "[...document.querySelectorAll('figure')]"
    ".find(f => f.querySelector('header span').textContent === arguments[0])"
)


def titles(page: Browser) -> list[str]:
    return list(page.texts("figure header span"))


def labels(page: Browser, title: str) -> list[str]:
    return list(page.ask(f"[...{FIGURE}.querySelectorAll('text')].map(n => n.textContent)", title))


def paths(page: Browser, title: str, selector: str) -> list[Array]:
    """The corners of each path, as rows of x and y on the scales of the numbered ticks."""
    texts = page.ask(
        f"[...{FIGURE}.querySelectorAll('svg > text[x]')].map(n => [+n.getAttribute('x'), "
        "+n.getAttribute('y'), n.getAttribute('text-anchor'), n.textContent])",
        title,
    )
    ticks = [
        (*t[:3], float(t[3].replace(",", ""))) for t in texts if re.fullmatch(r"[-\d.,]+", t[3])
    ]
    bottom = max(y for _, y, anchor, _ in ticks if anchor == "middle")
    across = [(x, value) for x, y, _, value in ticks if y == bottom][
        :-1
    ]  # the last may be moved in
    down = [(y, value) for _, y, anchor, value in ticks if anchor == "end"]
    scales = [np.polyfit(*np.transpose(axis), 1) for axis in (across, down)]
    drawn = page.ask(
        f"[...{FIGURE}.querySelectorAll('g path' + arguments[1])].map(n => n.getAttribute('d'))",
        title,
        selector,
    )
    pixels = [np.array(re.findall(r"[ML]([-\d.]+) ([-\d.]+)", d), dtype=float) for d in drawn]
    return [np.transpose([np.polyval(scales[i], p[:, i]) for i in (0, 1)]) for p in pixels]
