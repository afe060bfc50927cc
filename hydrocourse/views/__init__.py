"""Figures and sliders. Read `sliders` first. docs/interface.md describes each.

May import `checker`, `transient` and below.
"""

from hydrocourse.views.curves import plot, plot_newton_step
from hydrocourse.views.day_sliders import explore_day, explore_tank
from hydrocourse.views.duty_point import explore_duty_point, explore_pumps
from hydrocourse.views.envelopes import explore_envelope, plot_envelope
from hydrocourse.views.finished_map import draw_network
from hydrocourse.views.line import draw_line, draw_reducing_valve
from hydrocourse.views.network_sliders import (
    explore_hardy_cross,
    explore_initial_flows,
    explore_newton_heads,
)
from hydrocourse.views.pipeline import draw_pipeline, plot_moody
from hydrocourse.views.pressure_sliders import explore_diameter, explore_fire_flow
from hydrocourse.views.profile import plot_profile
from hydrocourse.views.reservoir_sliders import explore_guess, explore_nodal, explore_rhrm
from hydrocourse.views.reservoirs import draw_reservoirs
from hydrocourse.views.style import chart
from hydrocourse.views.surge_diagrams import (
    draw_air_vessel,
    draw_column_separation,
    draw_reflection,
)
from hydrocourse.views.surges import explore_closure, explore_wave, plot_wave
from hydrocourse.views.wave_diagrams import (
    draw_characteristics,
    draw_hoop_stress,
    draw_slice,
    draw_wave_front,
)

__all__ = sorted(name for name, value in globals().items() if callable(value))
