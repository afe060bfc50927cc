"""Figures and sliders. Read `sliders` first. docs/interface.md describes each.

May import `checker`, `transient` and below.
"""

from hydrocourse.views.finished_map import draw_network
from hydrocourse.views.fire_flow import explore_fire_flow
from hydrocourse.views.network_sliders import (
    explore_diameter,
    explore_hardy_cross,
    explore_initial_flows,
    explore_newton_heads,
)
from hydrocourse.views.pipeline import draw_pipeline, explore_duty_point, plot_moody
from hydrocourse.views.profile import plot_profile
from hydrocourse.views.reservoir_sliders import explore_guess, explore_nodal, explore_rhrm
from hydrocourse.views.reservoirs import draw_reservoirs
from hydrocourse.views.style import chart
from hydrocourse.views.surges import (
    explore_closure,
    explore_envelope,
    explore_wave,
    plot_envelope,
    plot_wave,
)
from hydrocourse.views.wave_diagrams import draw_characteristics, draw_line, draw_slice

__all__ = sorted(name for name, value in globals().items() if callable(value))
