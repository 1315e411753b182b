"""The Overview's plots, over one time axis in the browser's own time zone."""

from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from rejoinder.schemas.insights import Activity, Period
from rejoinder.ui.debugger.parts import facts, tag

_INDIGO, _PALE, _AMBER = "#6a62f2", "#6a62f255", "#e0930b"


class _Series(NamedTuple):
    name: str
    colour: str
    read: Callable[[Period], float | None]


def volume(activity: Activity) -> None:
    _plot("Messages", activity, [_Series("Messages", _INDIGO, lambda period: period.messages)])


def latency(activity: Activity) -> None:
    slowest = _Series("95th percentile", _PALE, lambda period: period.p95_ms)
    _plot(
        "Time to reply, in ms",
        activity,
        [slowest, _Series("Median", _INDIGO, lambda period: period.median_ms)],
    )


def refusals(activity: Activity) -> None:
    def share(period: Period) -> float:
        return period.refused / max(period.refused + period.answered, 1)

    _plot("Not in the documents", activity, [_Series("Of the questions", _AMBER, share)], shares=True)


def _plot(title: str, activity: Activity, series: list[_Series], *, shares: bool = False) -> None:
    """Each series is drawn in front of the one before."""
    step, number_format = activity.period_seconds * 1000, ".0%" if shares else ",d"
    starts = [period.start.timestamp() * 1000 for period in activity.periods]
    values = [
        {
            "start": start,
            "end": start + 0.8 * step,
            "name": name,
            "colour": colour,
            "value": read(period) or 0,
        }
        for name, colour, read in series
        for start, period in zip(starts, activity.periods, strict=True)
    ]
    time_format = "%H:%M" if starts[-1] - starts[0] < 2 * 86_400_000 else "%d %b"
    time_axis = {"title": None, "tickCount": 4, "grid": False, "format": time_format}
    value_axis = {
        "title": None,
        "tickCount": 4,
        "format": number_format,
        "tickMinStep": 0.25 if shares else 1,
    }
    scale = {"domain": [0, 1]} if shares else {}
    encoding: dict[str, Any] = {
        "x": {"field": "start", "type": "temporal", "axis": time_axis},
        "x2": {"field": "end"},
        "y": {"field": "value", "type": "quantitative", "axis": value_axis, "scale": scale},
        "y2": {"datum": 0},
        "color": {"field": "colour", "scale": None},
        "tooltip": [
            {"field": "start", "type": "temporal", "format": "%d %b, %H:%M", "title": "From"},
            {"field": "name", "title": "Measure"},
            {"field": "value", "type": "quantitative", "format": number_format, "title": "Value"},
        ],
    }
    legend = [[tag("span.swatch", style=f"background:{each.colour}"), each.name] for each in reversed(series)]
    st.html(tag("div.plot", tag("h2", title), facts(*legend) if len(series) > 1 else None))
    spec = {"data": {"values": values}, "mark": "bar", "encoding": encoding, "padding": {"top": 4}}
    st.vega_lite_chart(spec=spec, height=170, alt=f"{title}, over time")
