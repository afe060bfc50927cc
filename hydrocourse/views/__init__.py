"""Drawings, plots and sliders. docs/interface.md describes each."""

from hydrocourse.views.fire_flow import explore_fire_flow
from hydrocourse.views.network_sliders import (
    explore_diameter,
    explore_hardy_cross,
    explore_initial_flows,
    explore_newton_heads,
)
from hydrocourse.views.networks import draw_network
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

__all__ = [
    "chart",
    "draw_characteristics",
    "draw_line",
    "draw_network",
    "draw_pipeline",
    "draw_reservoirs",
    "draw_slice",
    "explore_closure",
    "explore_diameter",
    "explore_duty_point",
    "explore_envelope",
    "explore_fire_flow",
    "explore_guess",
    "explore_hardy_cross",
    "explore_initial_flows",
    "explore_newton_heads",
    "explore_nodal",
    "explore_rhrm",
    "explore_wave",
    "plot_envelope",
    "plot_moody",
    "plot_profile",
    "plot_wave",
]
