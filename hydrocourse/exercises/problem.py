"""What a file in `problems` declares."""

from collections.abc import Sequence
from dataclasses import dataclass

from hydrocourse.exercises.diagram import Diagram
from hydrocourse.exercises.functions import Write
from hydrocourse.exercises.marking import Calculate, Choose
from hydrocourse.exercises.page import Block


@dataclass(frozen=True)
class Problem:
    """One variant of an exercise. `story` holds all of the data: the drawing only repeats some."""

    title: str
    story: Sequence[Block]
    diagram: Diagram | None
    question: Calculate | Choose | Write
    hints: Sequence[str]
