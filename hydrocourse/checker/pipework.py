"""A network as a hand table sees it. The readers, the rules and the tutor share one of these."""

from dataclasses import replace
from functools import cache

import numpy as np

from hydrocourse.methods.shared.equations import Equations
from hydrocourse.methods.shared.junction import Branches
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pipe
from hydrocourse.physics.friction import FORMULAS
from hydrocourse.physics.laws import DarcyWeisbach, minor_resistance

TITLES = {
    "trial_and_error": "Trial and error",
    "rhrm": "RHRM",
    "nodal": "The nodal method",
    "hardy_cross": "Hardy Cross",
}


class Pipework:
    """The open links. A method for one junction also has them as `branches`.

    `at(flow)` is each link's R if it carried that flow, or at 1 m/s for no flow.
    """

    def __init__(self, net: Network, method: str) -> None:
        self.net, self.at_a_junction = net, method != "hardy_cross"
        self.branches = branches = Branches(net, TITLES[method]) if self.at_a_junction else None
        self.equations = branches.equations if branches else Equations(net, TITLES[method])
        self.links, self.losses = self.equations.links, self.equations.losses
        self.names = [link.name for link in self.links]
        self.index = {name: i for i, name in enumerate(self.names)}
        self.exponents = (branches.exponents if branches else self.losses.exponent).tolist()
        self.parts = [_parts(net, link) for link in self.links]
        resistances = branches.resistances if branches else self.losses.resistance
        # A table is marked under many readings, and they meet the same flows again and again.
        self.at = cache(lambda flow: resistances(np.full(len(self.links), flow)))
        self._method, self.with_formula = method, cache(self._with_formula)

    def _with_formula(self, formula: str) -> "Pipework":
        """The same links, with f from another formula."""
        if formula not in FORMULAS or not isinstance(self.net.law, DarcyWeisbach):
            return self
        twin = self.net.copy()
        twin.law = replace(self.net.law, friction=formula)
        return Pipework(twin, self._method)


def _parts(net: Network, link: Link) -> tuple[float, float]:
    """R = f × the first + the second, for a pipe that has an f."""
    if not (isinstance(link, Pipe) and link.length and link.diameter):
        return 0.0, 0.0
    has_f = isinstance(net.law, DarcyWeisbach) or link.friction_factor is not None
    if link.resistance is not None or not has_f:
        return 0.0, 0.0
    per_velocity_head = minor_resistance(1, link.diameter, net.gravity)
    return per_velocity_head * link.length / link.diameter, per_velocity_head * link.minor_loss
