"""The parts of an exercise's drawing. Positions are inches on a page 8 inches wide."""

from dataclasses import dataclass
from typing import Literal

Point = tuple[float, float]
Side = Literal["above", "below", "left", "right"]


@dataclass(frozen=True)
class Node:
    """A junction, or what stands in its place. An arrow toward `draw_off` shows an `outflow`."""

    at: Point
    label: str = ""
    side: Side = "above"
    symbol: Literal["junction", "reservoir", "surge tank", "air vessel", "none"] = "junction"
    draw_off: Side | None = None
    outflow: str = ""


@dataclass(frozen=True)
class Link:
    """A pipe. An `arrow` or a pump points from `start` to `end`."""

    start: Point
    end: Point
    label: str = ""
    side: Side = "above"
    symbol: Literal["arrow", "pump", "valve", "none"] = "arrow"


@dataclass(frozen=True)
class Line:
    """A line that is no pipe: a grade line, a characteristic, an outline or a force."""

    points: tuple[Point, ...]
    style: Literal["dashed", "outline", "force"] = "dashed"


@dataclass(frozen=True)
class Loop:
    """A clockwise arrow round a loop's name."""

    at: Point
    label: str


Part = Node | Link | Line | Loop


class Diagram:
    def __init__(self, description: str, *parts: Part) -> None:
        self.description, self.parts = description, parts


def reservoir(at: Point, label: str, side: Side = "above") -> Node:
    return Node(at, label, side, "reservoir")


def note(at: Point, text: str, side: Side = "above") -> Node:
    return Node(at, text, side, "none")
