"""Properties of fresh water at atmospheric pressure, from 0 to 100 °C."""

import math

from hydrocourse.errors import InputError, finite

ATMOSPHERE = 101_325.0


def _celsius(temperature: float) -> float:
    value = finite("Water", "temperature", temperature)
    if not 0 <= value <= 100:
        raise InputError(f"Water: temperature is {value:g}. Give it in °C, from 0 to 100.")
    return value


def water_density(temperature: float = 20) -> float:
    """Density (kg/m³) at a temperature in °C, by Kell's formula (1975).

    >>> round(water_density(20), 1)
    998.2
    """
    t = _celsius(temperature)
    terms = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    return sum(term * t**power for power, term in enumerate(terms)) / (1 + 16.879850e-3 * t)


def water_viscosity(temperature: float = 20) -> float:
    """Kinematic viscosity (m²/s) at a temperature in °C, by Kestin, Sokolov and Wakeham (1978).

    >>> f"{water_viscosity(20):.3e}"
    '1.004e-06'
    """
    below = 20 - _celsius(temperature)
    series = 1.2378 - 1.303e-3 * below + 3.06e-6 * below**2 + 2.55e-8 * below**3
    return 1.002e-3 * 10 ** (below / (116 - below) * series) / water_density(temperature)


def vapour_pressure(temperature: float = 20) -> float:
    """Absolute vapour pressure (Pa) at a temperature in °C, by Buck's formula (1996).

    >>> round(vapour_pressure(20))
    2338
    """
    t = _celsius(temperature)
    return 611.21 * math.exp((18.678 - t / 234.5) * t / (257.14 + t))
