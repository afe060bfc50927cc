"""The sliders of the lessons on looped networks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hydrocourse.errors import InputError, listed
from hydrocourse.methods.hardy_cross import hardy_cross_trials
from hydrocourse.methods.newton import head_trials
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.head_equations import HeadEquations
from hydrocourse.methods.shared.loop_equations import LoopEquations
from hydrocourse.methods.shared.student_choices import GivenLoops, GivenValues
from hydrocourse.network import Network
from hydrocourse.solver.gradient import solve
from hydrocourse.views.finished_map import demand_texts, map_height, map_number
from hydrocourse.views.history import History, ending, trial_axis
from hydrocourse.views.layout import node_graph
from hydrocourse.views.map_canvas import NetworkMap
from hydrocourse.views.sliders import Choice, Explorer, Slider
from hydrocourse.views.style import BLUE, Picture, plain, styled

_MOST_TRIALS, _TRIALS_DRAWN = 30, 15
_MOST_LOOPS = 6


def _few_loops(net: Network, name: str, loops: GivenLoops | None) -> LoopEquations:
    equations = LoopEquations(net, name, loops)
    if not 0 < len(equations.loops) <= _MOST_LOOPS:
        raise InputError(
            f"{name}: the network has {len(equations.loops)} loops. "
            f"Give one with from 1 to {_MOST_LOOPS}."
        )
    return equations


def _signed(value: float, decimals: int) -> str:
    return f"{value:+z.{decimals}f}".replace("-", "−")


@styled
def explore_hardy_cross(
    net: Network, loops: GivenLoops | None = None, initial_flows: GivenValues | None = None
) -> Explorer:
    """Step through Hardy Cross's corrections on the map, by trial and by loop."""
    equations, units = _few_loops(net, "explore_hardy_cross", loops), net.units
    net = equations.net  # a copy, which the notebook cannot change
    trials = hardy_cross_trials(equations, equations.starting_flows(initial_flows), False)
    taken = equations.take(trials, TOLERANCE, _MOST_TRIALS)[0]
    names, signs = list(equations.loops), equations.signs.toarray()
    is_open = [not link.closed for link in net.links.values()]
    figure = Picture("the flows after each of Hardy Cross's corrections", map_height(net) - 0.2)
    plan = NetworkMap(figure.add_subplot(), net)
    plan.mark_demands(demand_texts(net))
    plan.mark_loops(equations.loops)
    band = plan.highlight([])
    widest = map_number(net, "flow", max(np.abs(trial.flows).max() for trial in taken))
    labels = plan.label(
        {name: name for name in net.nodes}, {k.name: f"{k.name}: {widest}" for k in equations.links}
    )[1]

    def update(trial: float, loop: str) -> str:
        work, count = taken[int(trial) - 1], names.index(loop) + 1
        balance = work.balances[count - 1]
        flows = np.zeros(len(is_open))
        flows[is_open] = work.flows + [b.correction for b in work.balances[:count]] @ signs[:count]
        plan.show_flows(flows)
        band.set_segments(plan.routes(equations.loops[loop].links))
        for (name, label), flow in zip(labels.items(), flows[is_open], strict=True):
            label.set_text(plain(f"{name}: {map_number(net, 'flow', abs(flow))}"))
        errors = equations.excess(flows[is_open]) / units.size("head")
        change = _signed(balance.correction / units.size("flow"), len(widest.partition(".")[2]) + 1)
        left = (f"{_signed(e, 3)} {units.head} ({n})" for n, e in zip(names, errors, strict=True))
        return (
            f"Trial {trial:.0f} corrects loop {loop} by {change} {units.flow}, "
            f"which gives the flows shown, in {units.flow}.\n"
            f"The loops are now out of balance by {', '.join(left)}."
        )

    controls: dict[str, Slider | Choice] = {
        "trial": Slider("Trial", 1, len(taken), 1, 1, play=True),
        "loop": Choice("Loop", names, names[0]),
    }
    return Explorer(figure, [plan.arrows, band, *labels.values()], update, controls)


def _error_axes(ax: Axes, label: str, trials: int) -> Line2D:
    trial_axis(ax, trials)
    ax.set(ylabel=label, yscale="log", ylim=(1e-8, 1e4), yticks=10.0 ** np.arange(-8, 5, 2))
    ax.minorticks_off()
    return ax.plot([], [], "o-", color=BLUE, ms=3, lw=1.2)[0]


def _round_step(span: float) -> float:
    """A power of ten that cuts `span` into between 20 and 200 parts."""
    return float(10.0 ** np.floor(np.log10(span / 20)))


@styled
def explore_initial_flows(
    net: Network, loops: GivenLoops | None = None, initial_flows: Mapping[Any, float] | None = None
) -> Explorer:
    """Sliders for Hardy Cross's initial flows: one pipe for each loop, the rest by continuity.

    `initial_flows` (m³/s) names those pipes and sets their sliders.
    """
    equations, units = _few_loops(net, "explore_initial_flows", loops), net.units
    links, size = [link.name for link in equations.links], units.size("flow")
    free = sorted(set(range(len(links))) - {step.link for step in equations.walk})
    start = equations.starting_flows(initial_flows) / size
    if initial_flows is not None:
        if len(initial_flows) != len(free):
            raise InputError(
                f"initial_flows: give one flow for each loop, such as those in "
                f"{listed(links[i] for i in free)}. Continuity gives the rest."
            )
        free = [links.index(str(name)) for name in initial_flows]
    answer = solve(net).flows[links].to_numpy() / size
    largest = max(*np.abs(answer), *np.abs(start), 1e-3 / size)
    step = _round_step(4 * largest)
    reach = np.ceil(2 * largest / step) * step
    figure = Picture("Hardy Cross's trials from the initial flows chosen", height=3.2)
    left, right = figure.subplots(1, 2)
    answers, view = {f"Pipe {links[i]}": answer[i] for i in free}, (-1.05 * reach, 1.05 * reach)
    history = History(left, units.heading("Flow", "flow"), answers, view, _TRIALS_DRAWN)
    errors = _error_axes(right, units.heading("Worst loop error", "head"), _TRIALS_DRAWN)

    def update(**flows: float) -> str:
        first = equations.starting_flows({name: flow * size for name, flow in flows.items()})
        trials = hardy_cross_trials(equations, first, False)
        taken, outcome = equations.take(trials, TOLERANCE, _MOST_TRIALS)
        worst = [np.abs(equations.excess(t.flows)).max() / units.size("head") for t in taken]
        history.show([trial.flows[free] / size for trial in taken])
        errors.set_data(range(1, len(taken) + 1), worst)
        opening = ", ".join(f"{error:.3f}" for error in worst[:4])
        return f"{ending(outcome, len(taken))}\nThe first errors are {opening} {units.head}."

    controls = {
        links[i]: Slider(
            units.heading(f"Pipe {links[i]}", "flow"),
            *(-reach, reach, step, round(start[i] / step) * step),
        )
        for i in free
    }
    return Explorer(figure, [*history.artists, errors], update, controls)


@styled
def explore_newton_heads(net: Network) -> Explorer:
    """Sliders for the initial heads and the damping of Newton's method on the H equations.

    The heads start at one value beside the fixed heads, and fall with each link from there.
    """
    from scipy.sparse.csgraph import dijkstra

    equations, units = HeadEquations(net), net.units
    net = equations.net  # in which a datum is a fixed head
    if not net.junctions:
        raise InputError("explore_newton_heads: the network has no junction. Give one that has.")
    size, junctions = units.size("head"), equations.junctions
    sources = [equations.place[name] for name in net.fixed_heads]
    depth = dijkstra(node_graph(net), False, sources, unweighted=True, min_only=True)
    heads = solve(net).heads / size
    span = max(heads.max() - heads.min(), 1)
    step = _round_step(span)
    low, high = np.round(np.array([heads.min() - span, heads.max() + 2 * span]) / step) * step
    answers = heads[list(net.junctions)]
    shown = answers.iloc[np.unique([answers.argmax(), answers.argmin()])]
    figure = Picture("Newton's trials on the heads, from the start chosen", height=3.2)
    left, right = figure.subplots(1, 2)
    named = {f"Junction {name}": head for name, head in shown.items()}
    view = low - 2.5 * span, high + span  # room for the first swing
    history = History(left, units.heading("Head", "head"), named, view, _MOST_TRIALS)
    errors = _error_axes(right, units.heading("Worst imbalance", "flow"), _MOST_TRIALS)
    places = [equations.place[name] for name in shown.index]

    def update(initial_head: float, fall: float, damping: float) -> str:
        first = equations.fixed_heads.copy()
        first[junctions] = (initial_head - fall * (depth[junctions] - 1)) * size
        trials = head_trials(equations, first, damping)
        taken, outcome = equations.take(trials, TOLERANCE, _MOST_TRIALS)
        history.show([trial.heads[places] / size for trial in taken])
        worst = [np.abs(trial.errors).max() / units.size("flow") for trial in taken]
        errors.set_data(range(1, len(taken) + 1), worst)
        opening = ", ".join(f"{trial.heads[places[-1]] / size:z.1f}" for trial in taken[:5])
        return (
            f"{ending(outcome, len(taken))}\n"
            f"The first heads at {shown.index[-1]} are {opening} {units.head}."
        )

    start, steepest = round(answers.max() / step) * step, np.ceil(span / 2 / step) * step
    controls = {
        "initial_head": Slider(units.heading("Initial head", "head"), low, high, step, start),
        "fall": Slider(units.heading("Fall per link", "head"), -steepest, steepest, step, 3 * step),
        "damping": Slider("Damping", 0.1, 1, 0.05, 1),
    }
    return Explorer(figure, [*history.artists, errors], update, controls)
