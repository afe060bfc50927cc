"""The sliders of the three one-junction methods."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from hydrocourse.methods.nodal import nodal_trials
from hydrocourse.methods.rhrm import best_alpha, paper_alpha, pivot_place, rhrm_trials
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.junction import Branches, Trial
from hydrocourse.methods.trial_and_error import balanced_trial
from hydrocourse.network import Network
from hydrocourse.views.history import History, ending
from hydrocourse.views.reservoirs import ReservoirDrawing
from hydrocourse.views.sliders import Choice, Explorer, Slider
from hydrocourse.views.style import BLUE, GRADE, GREEN, GREY, INK, ORANGE, RED, Picture, styled

_TRIALS_TAKEN, _TRIALS_DRAWN = 50, 20


class _System:
    """A one-junction system with its answer, its range of heads and its units."""

    def __init__(self, net: Network, name: str) -> None:
        self.branches = Branches(net, name)
        self.answer = balanced_trial(self.branches)
        self.units = net.units
        self.head, self.flow = net.units.size("head"), net.units.size("flow")
        heads = [*self.branches.still_heads, self.answer.head]
        self.low, self.high = min(heads), max(*heads, min(heads) + 1)

    def head_slider(self, label: str, start: float, beyond: float) -> Slider:
        """Round heads from `beyond` spans below the lowest level to as far above the highest."""
        span = (self.high - self.low) / self.head
        step = 10.0 ** np.floor(np.log10(span / 100))
        low = np.floor((self.low / self.head - beyond * span) / step) * step
        high = np.ceil((self.high / self.head + beyond * span) / step) * step
        start = round(start / self.head / step) * step
        return Slider(self.units.heading(label, "head"), low, high, step, start)

    def curve(self, low: float, high: float) -> tuple[list[float], list[float]]:
        """Heads from `low` to `high`, and ΣQ at each."""
        corners = self.branches.still_heads / self.head
        heads = sorted([*np.linspace(low, high, 150), *corners])
        return heads, [
            self.branches.exact_trial(h * self.head).imbalance / self.flow for h in heads
        ]

    def take(self, trials: Iterator[Trial]) -> tuple[list[Trial], str]:
        """The trials up to convergence, and a sentence on the outcome."""
        taken, outcome = self.branches.equations.take(trials, TOLERANCE, _TRIALS_TAKEN)
        head = f"{taken[-1].head / self.head:z.3f} {self.units.head}"
        return taken, ending(outcome, len(taken), head)

    def history(self, ax: Axes, low: float, high: float) -> History:
        answer = {"Trials": self.answer.head / self.head}
        label = self.units.heading("Junction head", "head")
        return History(ax, label, answer, (low, high), _TRIALS_DRAWN)


@styled
def explore_guess(net: Network) -> Explorer:
    """A slider for the guessed junction head, which moves the grade lines and flow arrows."""
    system = _System(net, "explore_guess")
    slider = system.head_slider("Guessed head", system.branches.middle_head, beyond=0)
    figure = Picture("the grade lines and the imbalance at a guessed junction head", height=3.7)
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=[3.6, 1])
    drawing = ReservoirDrawing(left, system.branches, [system.low, system.high])
    heads, imbalances = system.curve(slider.low, slider.high)
    right.plot(imbalances, heads, color=BLUE)
    right.axvline(0, color=INK, lw=0.8)
    right.set_xlabel(system.units.heading("ΣQ", "flow"))
    (dot,) = right.plot([], [], "o", color=GRADE, ms=7)

    def update(head: float) -> str:
        trial = system.branches.exact_trial(head * system.head)
        drawing.show(trial)
        dot.set_data([trial.imbalance / system.flow], [head])
        if abs(trial.imbalance) <= 0.005 * np.abs(trial.inflows).max():
            verdict = "Inflow and outflow agree to 0.5 %."
        elif trial.imbalance > 0:
            verdict = "More water arrives than leaves, so raise the head."
        else:
            verdict = "More water leaves than arrives, so lower the head."
        return f"ΣQ = {trial.imbalance / system.flow:+z.4f} {system.units.flow}. {verdict}"

    return Explorer(figure, [*drawing.add_flows(), dot], update, {"head": slider})


@styled
def explore_rhrm(net: Network, pivot: str | None = None) -> Explorer:
    """Sliders for RHRM's α, initial flow and pivot, beside the best α and its limit."""
    system = _System(net, "explore_rhrm")
    branches, first = system.branches, pivot_place(system.branches, pivot)
    figure = Picture("RHRM's trials, and how fast each α shrinks the error", height=3.4)
    left, right = figure.subplots(1, 2)
    centre = system.answer.head / system.head
    margin = 0.4 * (system.high - system.low) / system.head
    history = system.history(left, centre - margin, centre + margin)
    right.set(xlabel="α", ylabel="Error after a trial ÷ error before", xlim=(0, 2), ylim=(0, 2))
    right.axhspan(1, 2, color=RED, alpha=0.07, lw=0)
    grows = right.text(1.94, 1.8, "the error grows", ha="right", color=RED, size=9, zorder=4)
    grows.set_bbox({"fc": "white", "ec": "none", "pad": 2})
    (factor,) = right.plot([], [], color=INK, lw=1.3)
    marks = [
        right.axvline(0, color=colour, ls=dashes, lw=1.5, label=label)
        for label, colour, dashes in (
            ("best, α*", GREEN, "-"),
            ("limit, 2α*", RED, "--"),
            ("paper's α", ORANGE, ":"),
        )
    ]
    right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1)
    (dot,) = right.plot([], [], "o", color=BLUE, ms=8, clip_on=False, zorder=5)

    def update(alpha: float, initial_flow: float, pivot: str) -> str:
        place = branches.place(pivot)
        trials, outcome = system.take(
            rhrm_trials(branches, place, alpha, initial_flow * system.flow)
        )
        history.show([[trial.head / system.head] for trial in trials])
        best, paper = best_alpha(system.answer, place), paper_alpha(branches, place)
        factor.set_data([0, best, 3 * best, 3 * best + 2], [1, 0, 2, 2 + 2 / best])
        for mark, value in zip(marks, (best, 2 * best, paper), strict=True):
            mark.set_xdata([value, value])
        dot.set_data([alpha], [min(abs(1 - alpha / best), 2)])
        return (
            f"{outcome} A trial multiplies a small error by {1 - alpha / best:z.2f}.\n"
            f"Pivot {pivot}: best α = {best:.3f}, limit {2 * best:.3f}, "
            f"the paper's formula {paper:.3f}."
        )

    largest = max(np.abs(system.answer.inflows).max(), 1e-3) / system.flow
    step = 10.0 ** np.floor(np.log10(largest / 10))
    reach = np.ceil(1.5 * largest / step / 10) * step * 10
    start = float(np.clip(round(paper_alpha(branches, first), 2), 0.01, 1))
    controls: dict[str, Slider | Choice] = {
        "alpha": Slider("α", 0.01, 2, 0.01, start),
        "initial_flow": Slider(
            system.units.heading("Initial flow", "flow"), -reach, reach, step, 0
        ),
        "pivot": Choice("Pivot pipe", branches.names, branches.names[first]),
    }
    return Explorer(figure, [*history.artists, factor, *marks, grows, dot], update, controls)


@styled
def explore_nodal(net: Network) -> Explorer:
    """A slider for the nodal method's initial head, with each trial's tangent on the ΣQ curve."""
    system = _System(net, "explore_nodal")
    # Open between two levels: at a level the tangent is vertical, and the step does not follow it.
    levels = np.unique(system.branches.still_heads)
    middle = len(levels) // 2
    slider = system.head_slider("Initial head", (levels[middle - 1] + levels[middle]) / 2, 1.2)
    figure = Picture("the nodal method's steps along the ΣQ curve, and its trials", height=3.4)
    left, right = figure.subplots(1, 2)
    # A far start lands about as far away on the other side of the answer.
    centre = system.answer.head / system.head
    reach = 1.04 * max(centre - slider.low, slider.high - centre)
    view = centre - reach, centre + reach
    left.plot(*system.curve(*view), color=GREY, label="ΣQ")
    left.axhline(0, color=INK, lw=0.8)
    left.set(xlim=view, ylim=left.get_ylim())
    left.set_xlabel(system.units.heading("Junction head", "head"))
    left.set_ylabel(system.units.heading("ΣQ", "flow"))
    (steps,) = left.plot([], [], "o-", color=RED, lw=1, ms=4, markevery=2, label="Trials")
    left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    history = system.history(right, *view)

    def update(initial_head: float) -> str:
        first = system.branches.trial_after(system.branches.no_flow, initial_head * system.head)
        trials, outcome = system.take(nodal_trials(first))
        history.show([[trial.head / system.head] for trial in trials])
        drawn = trials[:_TRIALS_DRAWN]
        heads = np.repeat([trial.head / system.head for trial in drawn], 2)
        imbalances = np.ravel([(0, trial.imbalance / system.flow) for trial in drawn])
        steps.set_data(heads[1:], imbalances[1:])
        opening = ", ".join(f"{trial.head / system.head:z.2f}" for trial in trials[:4])
        return f"{outcome}\nThe first heads are {opening} {system.units.head}."

    return Explorer(figure, [steps, *history.artists], update, {"initial_head": slider})
