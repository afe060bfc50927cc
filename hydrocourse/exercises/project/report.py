"""The words and figures of the project: its brief, and the marker's reply to a design."""

import math
from collections.abc import Iterator
from functools import cache

import pandas as pd

from hydrocourse.exercises.page import Block, Columns, Page
from hydrocourse.exercises.project import marker
from hydrocourse.exercises.project import town as spec
from hydrocourse.exercises.project.town import Design, Town
from hydrocourse.exercises.verdict import Verdict
from hydrocourse.units import hour
from hydrocourse.views.curves import plot
from hydrocourse.views.envelopes import plot_envelope
from hydrocourse.views.finished_map import draw_network
from hydrocourse.views.style import Picture


def brief(town: Town) -> Page:
    """The numbers that differ from one town to another, and then the limits and prices."""
    ground = ", ".join(f"{name} {level} m" for name, level in town.ground.items() if level)
    return Page(
        f"The mean demand is **{town.demand} L/s**, and the fire is at **{town.hydrant}**. The "
        f"rising main is **{town.length} m** long, with Hill half way.",
        f"Ground levels above the sump and Station: **{ground}**.",
        f"Limits: {spec.DAY_HEAD} m of pressure head in the town, or {spec.FIRE_HEAD} m in the "
        f"fire; {spec.RESERVE} m of water in the tank, and {spec.RESTART} m at the day's end; 0 to "
        f"{spec.RATING} m in the rising main after a power failure.",
        f"Prices in crowns: pipe {spec.MAIN_PRICE} a metre for each mm; pump {spec.PUMP_PRICE} a "
        f"kW; tank {spec.TANK_PRICE} a m³; air {spec.AIR_PRICE:,} a m³; energy "
        f"{spec.ENERGY_PRICE} a kWh for {spec.YEARS} years.",
    )


def drawing(town: Town) -> Picture:
    net = spec.network(town, spec.good_design(town))  # any design would do: no size is shown
    levels = {name: f"{level} m" for name, level in town.ground.items()}
    levels[town.hydrant] += ", fire"
    lengths = {name: f"{pipe.length:.0f} m" for name, pipe in net.pipes.items()}
    title = "Ground levels and lengths"
    return draw_network(net, node_labels=levels, link_labels=lengths, title=title)


@cache
def good_costs(town: Town) -> dict[str, float]:
    design = spec.good_design(town)
    return marker.costs(town, design, marker.run_day(town, design))


class Assessment(Verdict):
    """True if every limit is met. `failures` names those that are not, or could not be tried.

    `cost` and `good_cost` are in crowns; `day`, `fire` and `power_failure` are the runs.
    """

    def __init__(self, town: Town, design: Design) -> None:
        self.day, self.fire, self.power_failure, self._findings, self._costs = marker.try_out(
            town, design
        )
        self._failed = [finding for finding in self._findings if not finding.ok]
        self.failures = [finding.name for finding in self._failed]
        self._good = good_costs(town)
        self.cost, self.good_cost = sum(self._costs.values()), sum(self._good.values())
        closing = self._remedies() if self._failed else self._comparison()
        super().__init__(self._opening(), self._table(), *closing, ok=not self._failed)

    def _opening(self) -> str:
        if not self._failed:
            return "**The design passes.** It meets every limit."
        met = len(self._findings) - len(self._failed)
        return f"**Not yet.** The design meets {met} of the {len(self._findings)} limits."

    def _table(self) -> Columns:
        rows = [
            (
                one.name,
                f"{'≤' if one.most else '≥'} {one.limit:g}",
                "" if math.isnan(one.value) else f"{one.value:z.2f}".replace("-", "−"),
                one.place,
                one.time,
                "met" if one.ok else "not tried" if math.isnan(one.value) else "FAILS",
            )
            for one in self._findings
        ]
        headings = "Test", "Limit (m)", "Worst (m)", "Where", "When", "Result"
        return Columns(dict(zip(headings, zip(*rows, strict=True), strict=True)))

    def _remedies(self) -> Iterator[Block]:
        yield from (f"**{finding.name}.** {finding.advice}" for finding in self._failed)
        yield "The cost is compared when every limit is met."

    def _comparison(self) -> Iterator[Block]:
        extra = 100 * (self.cost / self.good_cost - 1)
        than = f"{abs(extra):.1f} % {'more' if extra > 0 else 'less'} than"
        yield f"**It costs {than if abs(extra) >= 0.05 else 'the same as'} a good design.**"
        columns = {"This design": self._costs, "A good design": self._good}
        yield Columns(
            {"Thousands of crowns": [*self._costs, "Total"]}
            | {
                heading: [f"{cost / 1000:.0f}" for cost in (*costs.values(), sum(costs.values()))]
                for heading, costs in columns.items()
            }
        )

    def figures(self) -> list[Picture]:
        """The tank's depth, and the rising main's envelope if the pump was running."""
        runs = {"Ordinary day": self.day, "With a fire": self.fire}
        depths: dict[str, pd.Series] = {name: run.step_levels["Tank"] for name, run in runs.items()}
        for name, depth in depths.items():  # once it is dry the town is cut off
            depths[name] = depth[~(depth < marker.DRY).cummax().shift(fill_value=False)]
        tank = plot(
            "Time of day",
            "Depth in the tank (m)",
            {name: (depth.index / hour, depth) for name, depth in depths.items()},
            levels={"Pump starts": spec.RESTART, "Reserve": spec.RESERVE},
            spans={"Fire": (spec.FIRE_START / hour, spec.FIRE_END / hour)},
            ylim=(-0.1, spec.FULL + 0.1),
        )
        tank.set_figheight(2.9)
        hours = range(0, 25, 4)
        tank.axes[0].set_xticks(hours, [marker.clock(n * hour) for n in hours])
        if self.power_failure is None:
            return [tank]
        return [tank, plot_envelope(self.power_failure, limit=spec.RATING)]
