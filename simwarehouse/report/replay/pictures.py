"""The frames of a clip, with the symbols of the replay."""

from bisect import bisect_right
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from PIL import Image, ImageColor, ImageDraw, ImageFont

from simwarehouse.floor.model import Floats
from simwarehouse.report.basics import end_kind, roads
from simwarehouse.report.replay.network import StationState, station_histories
from simwarehouse.report.replay.scene import CHARGE_COLOURS, COLOURS, busy_spells, grid_cell_m, lane_m
from simwarehouse.report.replay.tracks import STATES
from simwarehouse.results import Result
from simwarehouse.results.text import words

_FINE = 2  # Pillow does not smooth edges, so frames are drawn larger and reduced
_MARGIN, _HEAD, _LEGEND_ROW = 36 * _FINE, 26 * _FINE, 22 * _FINE
_INK, _FAULT = COLOURS["ink"], COLOURS["fault"]
_MOST_LABELLED = 80


class Pen:
    """Draws shapes. Sizes are pixels of the finished frame, and positions those of the larger one."""

    def __init__(self, image: Image.Image) -> None:
        self.draw = ImageDraw.Draw(image, "RGBA")
        self.font = ImageFont.load_default(12 * _FINE)

    def shape(self, sides: int, x: float, y: float, radius: float, fill: str, edge: str | None = None) -> None:
        """No sides make a circle, and -4 a diamond."""
        radius *= _FINE
        if sides:
            self.draw.regular_polygon((x, y, 1.25 * radius), abs(sides), 45 * (sides < 0), fill, edge, _FINE)
        else:
            self.draw.ellipse((x - radius, y - radius, x + radius, y + radius), fill, edge, _FINE)

    def cross(self, x: float, y: float, radius: float = 4) -> None:
        arm = radius * _FINE
        for slope in arm, -arm:
            self.draw.line((x - arm, y - slope, x + arm, y + slope), _FAULT, 2 * _FINE)

    def station(self, x: float, y: float, standing: StationState, radius: float = 10) -> None:
        is_open, edge = standing.status == "open", _FAULT if standing.status == "out" else _INK
        sides = {"fixed": 4, "station": 0, "relay": -4}[standing.role]
        self.shape(sides, x, y, radius, _INK if is_open else "white", edge)
        if radius > 5 and standing.status != "building":
            self.draw.text(
                (x, y), str(standing.bays) if is_open else "!", "white" if is_open else edge, self.font, "mm"
            )


class Pictures:
    def __init__(self, result: Result, width_px: int) -> None:
        self._result, self._cell_m = result, grid_cell_m(result)
        xy, width = result.nodes[["x", "y"]].to_numpy(), width_px * _FINE
        span_m = np.maximum(np.ptp(xy, axis=0) + (self._cell_m or 0), 1e-3)
        self._scale = float((np.array([width - 2 * _MARGIN, 0.7 * width]) / span_m).min())
        floor_height = _FINE * int(span_m[1] * self._scale / _FINE) + 2 * _MARGIN
        self._middle_m = (xy.min(axis=0) + xy.max(axis=0)) / 2
        self._middle = np.array([width / 2, _HEAD + floor_height / 2])
        self._nodes = self._screen(xy)
        self._histories = list(station_histories(result).items())
        outlines, self._busy = busy_spells(result)
        self._zones = [self._screen(outline).ravel().tolist() for outline in outlines]
        least = 4 if len(result.robots) <= 200 else 2.5
        self._radius = float(np.clip(0.42 * (self._cell_m or 1) * self._scale / _FINE, least, 10))
        self._places = result.places.query("use != 'parking'")
        self._bay_radius = max(0.55 * self._cell_m * self._scale / _FINE, 2.5) if self._cell_m else self._radius + 2
        legend = self._legend(width)
        self._floor = Image.new("RGB", (width, _HEAD + floor_height + legend.height), "white")
        self._floor.paste(legend, (0, _HEAD + floor_height))
        self._draw_floor(Pen(self._floor))
        self._palette = _palette()

    def at(self, time_s: float, fleet: Floats) -> Image.Image:
        """`fleet` holds each robot's x, y, charge and state."""
        image = self._floor.copy()
        pen, busy = Pen(image), self._busy
        lit = busy[(busy["time_s"] <= time_s) & (time_s < busy["time_s"] + self._result.scenario.placement.busy.window)]
        for zone, strength in zip(lit["zone"], lit["strength"], strict=True):
            pen.draw.polygon(self._zones[zone], f"{COLOURS['busy']}{int(255 * (0.12 + 0.28 * strength**2)):02x}")
        for node, use in _during(self._places, "start_s", "end_s", time_s)[["node", "use"]].to_numpy():
            x, y = self._nodes[node]
            (_bay if use == "bay" else _given_up)(pen, x, y, self._bay_radius)
        self._draw_links_and_faults(pen, time_s)
        for (x, y), charge, number in zip(self._screen(fleet[:, :2]), fleet[:, 2], fleet[:, 3], strict=True):
            if (state := STATES[int(number)]) == "dead":
                pen.cross(x, y, max(self._radius, 3))
            elif state == "broken":
                pen.shape(3, x, y, 7, "white", _FAULT)
            else:
                sides = 4 * (state in ("carrying", "at_workstation"))
                pen.shape(sides, x, y, self._radius, CHARGE_COLOURS[min(int(5 * charge + 1e-4), 4)], _INK)
        stations = self._draw_stations(pen, time_s)
        alive = int((fleet[:, 3] != STATES.index("dead")).sum())
        heading = f"{words.clock(time_s)}     Robots alive: {alive:,} of {len(fleet):,}     Stations open: {stations:,}"
        pen.draw.text((8 * _FINE, _HEAD / 2 + 2), heading, _INK, pen.font, "lm")
        return image.reduce(_FINE).quantize(palette=self._palette, dither=Image.Dither.NONE)

    def _screen(self, xy: Floats) -> Floats:
        return np.array(self._middle + (xy - self._middle_m) * self._scale * (1, 1 if self._cell_m else -1))

    def _draw_floor(self, pen: Pen) -> None:
        result, nodes, kind = self._result, self._nodes, self._result.nodes["kind"].to_numpy()
        lane = lane_m(result) * self._scale
        if self._cell_m:
            half = self._cell_m * self._scale / 2
            box = [*(nodes.min(axis=0) - half - _FINE), *(nodes.max(axis=0) + half + _FINE)]
            pen.draw.rectangle(box, COLOURS["wall"])
            for (x, y), stores in zip(nodes.tolist(), kind == "storage", strict=True):
                pen.draw.rectangle((x - half, y - half, x + half, y + half), COLOURS["storage" if stores else "aisle"])
        else:
            for ends in nodes[roads(result.lanes[["source", "target"]].to_numpy(np.int64))[0]]:
                pen.draw.line(ends.ravel().tolist(), COLOURS["lane"], int(np.clip(lane / 8, 1, 4 * _FINE)))
            for x, y in nodes[kind == "storage"]:
                pen.shape(4, x, y, np.clip(lane / 3 / _FINE, 1.5, 6), COLOURS["storage"], COLOURS["lane"])
        for x, y in nodes[result.places.query("use == 'parking'")["node"]]:
            pen.shape(0, x, y, float(np.clip(lane / 4 / _FINE, 1, 6)), "white", COLOURS["lane"])
        workstations = nodes[kind == end_kind(result)]
        for x, y in workstations:
            pen.shape(3, x, y, 7 if len(workstations) <= 60 else 3, COLOURS["workstation"])
        for x, y in nodes[result.sites.loc[result.sites["feed"], "site"]]:
            pen.shape(4, x, y, 10, "white", _INK)

    def _draw_links_and_faults(self, pen: Pen, time_s: float) -> None:
        faults = _during(self._result.faults, "start_s", "end_s", time_s)
        for ends in _during(self._result.links, "opens_s", "closed_s", time_s)[["source", "target"]].to_numpy():
            pen.draw.line(self._nodes[ends].ravel().tolist(), _INK, _FINE + 1)
        for _, ends in faults[faults["kind"] == "cut"].groupby("fault")["node"]:
            pen.draw.line(self._nodes[ends].ravel().tolist(), _FAULT, 3 * _FINE)
        for x, y in self._nodes[faults.loc[faults["kind"] == "block", "node"]]:
            _block(pen, x, y)

    def _draw_stations(self, pen: Pen, time_s: float) -> int:
        """Returns how many are open."""
        now = [
            (node, rows[bisect_right(rows, time_s, key=lambda row: row.time_s) - 1]) for node, rows in self._histories
        ]
        now = [(node, standing) for node, standing in now if standing.status != "gone"]
        radius = 10 if len(now) <= _MOST_LABELLED else 4
        for node, standing in now:
            x, y = self._nodes[node]
            pen.draw.line((x, y - 2 * _FINE, x, y - 2 * radius * _FINE), _INK, _FINE + 1)
            pen.station(x, y - 2 * radius * _FINE, standing, radius)
        return sum(standing.status == "open" for _, standing in now)

    def _legend(self, width: int) -> Image.Image:
        """Only what this run holds is listed."""
        image = Image.new("RGB", (width, 20 * _LEGEND_ROW), "white")
        pen, result, faults = Pen(image), self._result, set(self._result.faults["kind"])
        seen = {word for _, rows in self._histories for row in rows if row.status != "gone" for word in row[1:3]}
        uses = set(result.places["use"])

        def dot(sides: int, fill: str, edge: str | None = None) -> Callable[[float, float], None]:
            return partial(pen.shape, sides, radius=5, fill=fill, edge=edge)

        def station(status: str, role: str) -> Callable[[float, float], None]:
            return partial(pen.station, standing=StationState(0, status, role, 2), radius=7)

        entries: list[tuple[object, str, Callable[[float, float], None]]] = [
            *(
                (True, f"{20 * band}-{20 * band + 20}%{'' if band else ' charge'}", dot(0, colour, _INK))
                for band, colour in enumerate(CHARGE_COLOURS)
            ),
            (True, "Loaded", dot(4, CHARGE_COLOURS[3], _INK)),
            (True, end_kind(result).capitalize(), dot(3, COLOURS["workstation"])),
            ("station" in seen, "Station, bays", station("open", "station")),
            ("fixed" in seen, "Fixed station", station("open", "fixed")),
            ("relay" in seen, "Relay", station("open", "relay")),
            ("bay" in uses, "Bay", partial(_bay, pen)),
            ("given_up" in uses, "Storage given up", partial(_given_up, pen)),
            ("parking" in uses, "Parking", dot(0, "white", COLOURS["lane"])),
            ("building" in seen, "Being installed", station("building", "station")),
            ("out" in seen, "Out of service", station("out", "station")),
            (result.sites["feed"].any(), "Power feed", dot(4, "white", _INK)),
            ("block" in faults, "Blocked", partial(_block, pen)),
            ("breakdown" in faults, "Broken down", dot(3, "white", _FAULT)),
            (len(result.deaths), "Dead", pen.cross),
            (len(self._busy), "Busy zone", dot(4, f"{COLOURS['busy']}66")),
        ]
        x, y = 0.0, _LEGEND_ROW // 2
        for text, draw in [(text, draw) for present, text, draw in entries if present]:
            length = pen.draw.textlength(text, pen.font) + 28 * _FINE
            if x + length > width:
                x, y = 0.0, y + _LEGEND_ROW
            draw(x + 14 * _FINE, y)
            pen.draw.text((x + 25 * _FINE, y), text, _INK, pen.font, "lm")
            x += length
        return image.crop((0, 0, width, y + _LEGEND_ROW // 2))


def _bay(pen: Pen, x: float, y: float, radius: float = 6) -> None:
    pen.shape(4, x, y, radius, f"{COLOURS['bay']}80", COLOURS["bay"])


def _given_up(pen: Pen, x: float, y: float, radius: float = 6) -> None:
    arm = 0.9 * radius * _FINE
    pen.draw.line((x - arm, y + arm, x + arm, y - arm), _INK, _FINE)


def _block(pen: Pen, x: float, y: float) -> None:
    pen.shape(4, x, y, 5, _FAULT)
    pen.draw.line((x - 3 * _FINE, y, x + 3 * _FINE, y), "white", 2 * _FINE)


def _during(table: pd.DataFrame, start: str, end: str, time_s: float) -> pd.DataFrame:
    return table[(table[start] <= time_s) & ~(table[end] <= time_s)]


def _palette() -> Image.Image:
    """One for all frames, so that what stays the same costs nothing and does not flicker."""
    colours = np.array([ImageColor.getrgb(each) for each in dict.fromkeys([*COLOURS.values(), *CHARGE_COLOURS])])
    blends = [colours]
    for name, shares in ("aisle", (0.25, 0.5, 0.75)), ("ink", (0.25, 0.5, 0.75)), ("busy", np.arange(1, 9) / 20):
        blends += [colours + share * (ImageColor.getrgb(COLOURS[name]) - colours) for share in shares]
    shades = np.unique(np.concatenate(blends).astype(np.uint8), axis=0)
    palette = Image.new("P", (1, 1))
    # Pillow matches colours only roughly, and would take a near white for white.
    palette.putpalette(shades[np.isin(shades.min(axis=1), [*range(244), 255])].tobytes())
    return palette
