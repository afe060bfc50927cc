"""What a solution changes in its own network, so that it must be solved again."""

from dataclasses import replace
from typing import NamedTuple

from hydrocourse.network.elements import Control, Link
from hydrocourse.physics import Floats
from hydrocourse.physics.pumps import HIGHEST_LIFT, ConstantPower
from hydrocourse.solver.statuses import FREE, Statuses, Trial
from hydrocourse.solver.still_water import with_still_water
from hydrocourse.solver.system import System

_AS_GOOD_AS_EQUAL = 1.5e-4  # m, as in EPANET: a valve may hold the very pressure of a control


class Act(NamedTuple):
    """A change to the link at a `place`, by a `control`, or with none because a pump stalled."""

    place: int
    before: Link
    after: Link
    control: Control | None = None
    cut_off: bool = False  # whether the junction that the control watches was


def controlled(statuses: Statuses, heads: Floats) -> list[Act]:
    """What the solved pressures change. Of several controls on a link, the last prevails."""
    system, net = statuses.system, statuses.system.net
    if not net.controls:
        return []
    heads = with_still_water(system, statuses.cut_off, heads)
    acts: dict[int, Act] = {}
    for control in net.controls:
        node, i = system.place[control.junction], system.link_place[control.link]
        level = system.nodes[node].elevation + control.pressure / (net.density * net.gravity)
        if (heads[node] - level) * (1 if control.above else -1) >= -_AS_GOOD_AS_EQUAL:
            link = replace(acts[i].after if i in acts else system.links[i], **control.changes)
            acts[i] = Act(i, system.links[i], link, control, bool(statuses.cut_off[node]))
    return [act for act in acts.values() if act.after != act.before]


def stalled(system: System, trial: Trial) -> list[Act]:
    """Constant power with nowhere to send the water would raise the head without limit.

    Only the strongest such pump is closed, since it may be what stalls the others.
    """
    powers = {
        i: curve.power
        for i, curve in system.losses.pumps.items()
        if isinstance(curve, ConstantPower)
        and trial.states[i] == FREE
        and curve.head(trial.flows[i]) > HIGHEST_LIFT
    }
    if not powers:
        return []
    i = max(powers, key=powers.__getitem__)
    return [Act(i, system.links[i], replace(system.links[i], closed=True))]
