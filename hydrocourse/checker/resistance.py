"""The columns f and R, which every method's table may have."""

from functools import partial

import numpy as np

from hydrocourse.checker.causes import FANNING, MILLIMETRES, NO_G, NO_HALF, RADIUS, Causes
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.pipework import Pipework
from hydrocourse.checker.values import UNKNOWN, Value, about, worked
from hydrocourse.network.elements import Pipe
from hydrocourse.physics.friction import FORMULAS, TURBULENT_LIMIT
from hydrocourse.physics.laws import DarcyWeisbach, area

# Room for g = 9.8, π = 3.14, an area or a viscosity to three figures, and 1.85 for 1.852.
_ALLOWANCE = 0.01
_POWER_LAW_ALLOWANCE = 0.015
_BY_EYE = 0.06
_FULLY_ROUGH_FLOW = 1e9


def power_allowance(exponent: float) -> float:
    """The error in Qⁿ that comes of rounding the working, and of rounding n itself."""
    return 0.001 if exponent == 2 else 0.012


class Resistances:
    """Marks each pipe's f and R, from trial to trial."""

    def __init__(self, marker: Marker, pipes: Pipework) -> None:
        self._marker, self._pipes, self._at = marker, pipes, pipes.at
        self._varies = (pipes.at(0.0) != pipes.at(_FULLY_ROUGH_FLOW)).tolist()
        self._last: dict[tuple[str, int], Value] = {}

    def at(self, i: int, flow: Value) -> Value:
        if flow and not self._varies[i]:
            return about(self._at(0.0)[i])
        return worked(lambda q: self._at(q)[i], abs(flow))

    def mark(self, i: int, flow: Value, *, first: bool) -> Value:
        """R of link `i`, which should belong to `flow` unless the student holds it constant."""
        marker, name = self._marker, self._pipes.names[i]
        timing, start = marker.reading["friction"]
        if timing == "as written" and (written := marker.typed("R", name)):
            return written
        per_f, minor = self._pipes.parts[i]
        varies = self._varies[i]
        right = self.at(i, flow if varies else about(0))
        if varies and per_f:
            right |= worked(partial(self._turbulent_f, i), abs(flow)) * per_f + minor
            if first and start == "rough":
                right = self.at(i, about(_FULLY_ROUGH_FLOW))
            elif first and start:
                right = about(start * per_f + minor)
            if marker.reading["formula"] == "chart":
                right = worked(lambda r: round((r - minor) / per_f, 3) * per_f + minor, right)
        allowance = _ALLOWANCE if self._pipes.exponents[i] == 2 else _POWER_LAW_ALLOWANCE
        by_eye = varies and marker.reading["formula"] == "eye"
        right = right.within(_BY_EYE if by_eye else allowance)
        rule = (
            "R at this pipe's latest flow, or at 1 m/s if it has none"
            if varies
            else "R from the pipe's data"
        )
        kept = {q: self._last.get((q, i), UNKNOWN) for q in ("f", "R")}
        constant = not varies or (timing == "constant" and not first)
        if constant and varies:
            right, rule = kept["R"] or right, "R as in the first trial"
        if per_f and marker.entries("f", name):
            right_f = (right - minor) * (1 / per_f)
            f = self._last["f", i] = marker.mark(
                "f",
                name,
                right_f | kept["f"] if constant else right_f,
                rule.replace("R", "f"),
                lambda: [(FANNING, right_f * 0.25)],
            )
            right, rule = (f * per_f + minor).within(allowance), "R = (f L/D + ΣK) / (2 g A²)"
        elif per_f and varies:  # an empty f has its rule and its value too
            marker.mark("f", name, (right - minor) * (1 / per_f), rule.replace("R", "f"))
        # A wrong R that is only copied down the column is one slip, not many.
        self._last["R", i] = marker.mark(
            "R",
            name,
            right | kept["R"] if constant else right,
            rule,
            lambda: self._mistakes(i, right, kept["R"] if varies else UNKNOWN),
        )
        return self._last["R", i]

    def _turbulent_f(self, i: int, flow: float) -> float:
        """By hand, nobody changes formula for a pipe that passes through a trickle. Else NaN."""
        pipe, law = self._pipes.links[i], self._pipes.net.law
        if not (isinstance(pipe, Pipe) and pipe.diameter and isinstance(law, DarcyWeisbach)):
            return np.nan
        reynolds = np.array(flow * pipe.diameter / (area(pipe.diameter) * law.viscosity))
        if not 0 < reynolds < 2 * TURBULENT_LIMIT:
            return np.nan
        roughness = np.array((pipe.roughness or 0) / pipe.diameter)
        return float(FORMULAS[str(law.friction)](reynolds, roughness)[0])

    def _mistakes(self, i: int, right: Value, before: Value) -> Causes:
        yield "R is stale: it was kept from the trial before, though the flow has changed.", before
        yield from self.formula_mistakes(i, right)
        for other, link in enumerate(self._pipes.links):
            if other != i:
                yield f"This is the R of pipe '{link.name}'.", about(self._at(0.0)[other])

    def formula_mistakes(self, i: int, right: Value) -> Causes:
        """Wrong values of R. In a table with no column for R, they show in Q or in h."""
        per_f, minor = self._pipes.parts[i]
        law, link = self._pipes.net.law, self._pipes.links[i]
        if not per_f and not isinstance(law, DarcyWeisbach) and getattr(link, "roughness", None):
            yield RADIUS, right * 2**law.diameter_exponent
        if per_f:
            friction = right - minor
            yield FANNING, friction * 0.25 + minor
            yield RADIUS, friction * 32 + minor * 16
            yield MILLIMETRES, friction * 1e-15 + minor * 1e-12
            yield NO_G, right * self._pipes.net.gravity
            yield NO_HALF, right * 2
            yield "The minor loss was left out.", friction if minor else UNKNOWN
