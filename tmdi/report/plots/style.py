"""What all plots share: their axes, colours, and plain text."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from tmdi._display import number
from tmdi.errors import plain

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, ORANGE = "#0072B2", "#D55E00", "#E69F00"
COLOURS = BLUE, RED, "#009E73", ORANGE, "#CC79A7", "#56B4E9"
GREY = "#777777"
SHADES = "cividis_r"
WITH: dict[str, Any] = {"color": BLUE, "label": "with device"}
BARE: dict[str, Any] = {"color": GREY, "label": "bare frame", "linestyle": "--"}
BEHIND: dict[str, Any] = BARE | {"linestyle": "-", "alpha": 0.6}


def axes(ax: Axes | None, x: str = "", y: str = "") -> Axes:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    ax.set(xlabel=literal(x), ylabel=upright(y))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(text: str) -> str:
    """Return text that matplotlib shows as it is, not as mathematics."""
    return plain(text).replace("$", r"\$")


def upright(text: str) -> str:
    """Return a label in lines that fit the height of a small plot."""
    return textwrap.fill(literal(text), 40)


def legend(ax: Axes, columns: int = 3) -> None:
    """Put the legend above the axes, where it hides nothing."""
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
        columnspacing=1.2,
    )


def plain_ticks(axis: Axis) -> None:
    """Label a logarithmic axis in plain numbers, also where it spans less than a decade."""
    low, high = sorted(axis.get_view_interval())
    steps: Sequence[float] = (1,) if high > 300 * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps if high > 10 * low else (1, 1.5, 2, 3, 4, 5, 7)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value).replace(".00e", "e")))
    axis.set_minor_formatter(NullFormatter())


def rendered(draw: Callable[..., Axes], kind: str) -> bytes:
    """Return a drawing as a file of this kind, as "png". The same drawing gives the same bytes."""
    buffer = io.BytesIO()
    settings: Any = {
        "font.size": 9.5,
        "svg.hashsalt": "tmdi",
        "svg.fonttype": "path",
        "text.usetex": False,
    }
    undated = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A name that the font lacks is in the caption.
        figure = Figure(figsize=(4.8, 3.5), layout="constrained")
        draw(ax=figure.subplots())
        figure.savefig(buffer, format=kind, dpi=200, metadata=undated.get(kind))
    return buffer.getvalue()
