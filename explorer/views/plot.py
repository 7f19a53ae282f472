"""A Bokeh plot in the page's style, whose layers are updated in place so that zoom survives."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import panel as pn
from bokeh import events
from bokeh import models as bk

from ..models.lanes import Loop
from .palette import PALETTES

FONT = 'Roboto, "Segoe UI", Helvetica, Arial, sans-serif'
_COLOURS = list(PALETTES["light"])
_SHORTEST = """
const step = Math.abs(ticks[1] - ticks[0]) || 1
const value = Math.abs(tick) < step / 1000 ? 0 : Number(tick.toPrecision(14))
const [plain, power] = [String(value), value.toExponential().replace("e+", "e")]
return (plain.length <= Math.max(6, power.length) ? plain : power).replaceAll("-", "−")
"""


class Layer:
    """One glyph and its data."""

    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self._shown: dict[str, Any] = {}

    def show(self, **columns: Any) -> None:
        """Replace the data. Nothing is sent, and so nothing repainted, if it is the same."""
        if not (
            self._shown
            and all(_same(values, self._shown[name]) for name, values in columns.items())
        ):
            self._shown = columns
            self.renderer.data_source.data = columns

    def clear(self) -> None:
        self.show(**{name: [] for name in self.renderer.data_source.data})


def _same(first: Any, second: Any) -> bool:
    if len(first) != len(second):
        return False
    if len(first) and isinstance(first[0], np.ndarray):
        return all(map(_same, first, second))
    return bool(
        np.array_equal(first, second, equal_nan=getattr(first, "dtype", None) == np.float64)
    )


class Plot:
    """Colours are named by meaning (see `palette`), or by "colour" for a column of such names."""

    def __init__(
        self,
        name: str,
        x_label: str,
        y_label: str,
        log: str = "",
        x_range: Any = None,
        y_range: Any = None,
    ) -> None:
        self.figure: Any = bk.Plot(
            name=name,
            x_range=x_range or bk.Range1d(start=1, end=10),
            y_range=y_range or bk.Range1d(start=1, end=10),
            x_scale=bk.LogScale() if "x" in log else bk.LinearScale(),
            y_scale=bk.LogScale() if "y" in log else bk.LinearScale(),
            toolbar_location=None,
            title=None,
            sizing_mode="stretch_both",
            background_fill_color=None,
            border_fill_color=None,
            min_border=6,
            min_border_right=12,
            lod_threshold=None,
        )
        self.pane = pn.pane.Bokeh(self.figure, sizing_mode="stretch_both", margin=0)
        self.mapper = bk.CategoricalColorMapper(
            factors=_COLOURS, palette=list(PALETTES["light"].values())
        )
        self._coloured: list[tuple[Any, str, str]] = [(self.figure, "outline_line_color", "rule")]
        self._aimed: Hashable = object()
        self._log, self._formatter = log, bk.CustomJSTickFormatter(code=_SHORTEST)
        self.loop: Loop | None = None  # set by the card; the visitor's gestures are answered on it
        self.x_axis, self.y_axis = (
            self._axis(x_label, "below", "x" in log),
            self._axis(y_label, "left", "y" in log),
        )

    def _axis(self, label: str, side: str, log: bool) -> Any:
        axis: Any = (bk.LogAxis if log else bk.LinearAxis)(
            axis_label=label or None,
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            axis_label_standoff=2,
            major_label_text_font=FONT,
            major_label_standoff=3,
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
            axis_line_color=None,
        )
        if not log:
            axis.formatter = self._formatter
        axis.major_label_policy = bk.NoOverlap(min_distance=8)
        axis.ticker.desired_num_ticks = 5 if side == "below" else 4
        self.figure.add_layout(axis, side)
        self._coloured += [
            (axis, f"{what}_color", "muted")
            for what in ("axis_label_text", "major_label_text", "major_tick_line")
        ]
        return axis

    def layer(self, glyph: Any, columns: str, level: str = "glyph", **style: Any) -> Layer:
        """Add a glyph whose properties `columns` come from the data.

        The "overlay" level repaints by itself.
        """
        data: dict[str, Any] = {name: [] for name in columns.split()}
        model = glyph(
            **{name: name for name in data},
            **{k: v for k, v in style.items() if not k.endswith("_color")},
        )
        for name, colour in style.items():
            if name.endswith("_color") and colour == "colour":
                data["colour"] = []
                setattr(model, name, {"field": "colour", "transform": self.mapper})
            elif name.endswith("_color"):
                self._coloured.append((model, name, colour))
        return Layer(self.figure.add_glyph(bk.ColumnDataSource(data), model, level=level))

    def line(self, colour: str, width: float = 1.8, **style: Any) -> Layer:
        return self.layer(
            bk.Line, "x y", line_color=colour, line_width=width, line_join="round", **style
        )

    def dots(self, colour: str, size: float = 7, edge: str | None = None, **style: Any) -> Layer:
        return self.layer(bk.Scatter, "x y", fill_color=colour, line_color=edge, size=size, **style)

    def rules(self, along: str, colour: str = "ink", **style: Any) -> Layer:
        """Lines across the whole plot at given x, or y."""
        return self.layer(bk.VSpan if along == "x" else bk.HSpan, along, line_color=colour, **style)

    def ticks(self, axis: Any, labels: Mapping[float, str] | None) -> None:
        """Put ticks at these places only or, with None, wherever Bokeh likes."""
        overrides = {
            int(x) if x == int(x) else float(x): label for x, label in (labels or {}).items()
        }
        if overrides != axis.major_label_overrides:
            ticker = (
                bk.FixedTicker(ticks=sorted(overrides))
                if overrides
                else bk.BasicTicker(desired_num_ticks=5)
            )
            axis.update(ticker=ticker, major_label_overrides=overrides)

    def style(self, theme: str, large: bool) -> None:
        palette = PALETTES[theme]
        self.mapper.palette = list(palette.values())
        for model, name, colour in self._coloured:
            setattr(model, name, colour and palette[colour])
        for axis in (self.x_axis, self.y_axis):
            axis.update(
                major_label_text_font_size="16px" if large else "11px",
                axis_label_text_font_size="19px" if large else "13px",
            )

    def aim(
        self, key: Hashable, x: tuple[float, float], y: tuple[float, float] | None = None
    ) -> None:
        """Set the ranges, unless they already show what `key` stands for."""
        if key != self._aimed:
            self._aimed = key
            self.figure.x_range.update(start=x[0], end=x[1])
            if y is not None:
                self.figure.y_range.update(start=y[0], end=y[1])

    def fit(self, *values: Any, least: float = 1e-9) -> None:
        """Set the y range to hold `values` with a margin, and to span at least `least` (decades, if
        logarithmic).
        """
        y = np.concatenate(values, dtype=float)
        if not len(y := y[np.isfinite(y)]):
            return
        log = "y" in self._log
        low, high = np.log10([y.min(), y.max()]) if log else (y.min(), y.max())
        ends = (low + high) / 2 + 0.57 * max(high - low, least) * np.array([-1, 1])
        start, end = (10 ** ends.clip(-300, 307) if log else ends).tolist()
        self.figure.y_range.update(start=start, end=end)

    def hold(self, key: Hashable) -> None:
        """Note that the visitor has moved the ranges to what `key` stands for, so that `aim` leaves
        them alone.
        """
        self._aimed = key

    def on(self, gesture: Any, callback: Callable[[Any], None]) -> None:
        self.figure.on_event(gesture, lambda event: self._answer(lambda: callback(event)))

    def _answer(self, callback: Callable[[], None]) -> None:
        if self.loop is not None:
            self.loop.call(callback)

    def on_zoom(
        self, callback: Callable[[float, float, float, float], None], dimensions: Any = "both"
    ) -> None:
        """Let the wheel zoom and a drag pan, and report the new ranges."""
        wheel = bk.WheelZoomTool(dimensions=dimensions, zoom_on_axis=False, maintain_focus=False)
        self.figure.add_tools(bk.PanTool(dimensions=dimensions), wheel)
        self.figure.toolbar.active_scroll = wheel
        self.on(events.RangesUpdate, lambda event: callback(event.x0, event.x1, event.y0, event.y1))

    def on_click(self, callback: Callable[[float, float], None]) -> None:
        def clicked(event: Any) -> None:
            x, y = self.figure.x_range, self.figure.y_range
            if x.start <= event.x <= x.end and not (event.y < y.start or event.y > y.end):
                callback(event.x, event.y)

        self.on(events.Tap, clicked)

    def on_resize(self, callback: Callable[[int, int], None]) -> None:
        """Report the size in pixels of the area inside the axes."""

        size = {"inner_width": 0, "inner_height": 0}

        def resized(attr: str, old: Any, new: int) -> None:
            size[attr] = new
            if min(size.values()) > 20:
                self._answer(lambda: callback(size["inner_width"], size["inner_height"]))

        self.figure.on_change("inner_width", resized)
        self.figure.on_change("inner_height", resized)
