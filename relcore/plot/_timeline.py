"""Histories as lanes of states with events on them."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes

from relcore.plot._style import COLOURS, axes_or_new, literal

_STATE_COLOURS = {"working": COLOURS["sky"], "down": COLOURS["red"], "standby": "#CFCFCF"}


def timeline(
    spans: Mapping[str, Sequence[tuple[float, float, str]]],
    events: Mapping[str, Sequence[tuple[float, str]]] | None = None,
    *,
    ticks: Mapping[float, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one lane for each key of ``spans``, whose values are ``(start, end, state)``.

    ``events`` puts ``(time, kind)`` marks above a lane. The legend names each state and kind. The states
    "working", "down" and "standby" and the kind "failure" look the same in every figure. ``ticks`` replaces
    the numbers of the time axis by labels, which may hold mathematics.

    >>> import matplotlib.pyplot as plt
    >>> from relcore import plot
    >>> ax = plot.timeline({"Pump": [(0, 3, "working"), (3, 4, "down")]}, {"Pump": [(3, "failure")]})
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['working', 'down', 'failure']
    >>> plt.close()
    """
    heights = {lane: -row for row, lane in enumerate(spans)}
    if strays := [lane for lane in events or {} if lane not in heights]:
        raise ValueError(f"events names the lane {strays[0]!r}, which is not in spans")
    ax = axes_or_new(ax, (6.6, 1.2 + 0.6 * len(spans)))
    fills = cycle(COLOURS[name] for name in ("orange", "green", "purple", "blue", "grey"))
    markers = cycle("ovsD^P")
    states: dict[str, Any] = {}
    for lane, parts in spans.items():
        for start, end, state in parts:
            fill = (
                states[state].get_facecolor() if state in states else _STATE_COLOURS.get(state) or next(fills)
            )
            bar = ax.barh(
                heights[lane], end - start, 0.3, start, color=fill, edgecolor="white", linewidth=1.5
            )
            states.setdefault(state, bar[0])
    kinds: dict[str, Any] = {}
    for lane, marks in (events or {}).items():
        for time, kind in marks:
            failure = kind == "failure"
            marker = kinds[kind].get_marker() if kind in kinds else "X" if failure else next(markers)
            colour = COLOURS["red" if failure else "black"]
            mark = ax.plot(
                time, heights[lane] + 0.33, marker=marker, ls="", color=colour, ms=8, clip_on=False
            )
            kinds.setdefault(kind, mark[0])
    ax.set_yticks(list(heights.values()), [literal(lane) for lane in heights])
    if ticks is not None:
        ax.set_xticks(list(ticks), list(ticks.values()))
    ax.set(ylim=(0.6 - len(spans), 0.6), xlabel="Time")
    ax.grid(False, axis="y")
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    names, handles = [literal(name) for name in (*states, *kinds)], [*states.values(), *kinds.values()]
    columns = len(names) if len(names) <= 4 else 3
    ax.legend(
        handles, names, loc="lower left", bbox_to_anchor=(0, 1), ncols=max(columns, 1), columnspacing=1.2
    )
    return ax
