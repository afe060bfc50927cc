"""Which elements the teaching methods can treat."""

from collections.abc import Iterator

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Pipe, Tank, Turbine, Valve, pump_curve
from hydrocourse.network.regulators import regulates
from hydrocourse.physics.pumps import ConstantPower


def require_plain_elements(net: Network, method: str) -> None:
    """Raise an InputError that names the first element that only `solve` can treat."""
    if obstacle := next(_obstacles(net), None):
        raise InputError(f"{method} cannot treat {obstacle}. Use hc.solve.")


def _obstacles(net: Network) -> Iterator[str]:
    if net.pressure_demand:
        yield "pressure-driven demand"
    for control in net.controls:
        yield f"the pressure control on {net.links[control.link].label}"
    for node in net.nodes.values():
        if isinstance(node, Junction) and node.emitter:
            yield f"the emitter at {node.label}"
        if isinstance(node, Tank) and (node.empty or node.full):
            yield f"{node.label}, which is {'empty' if node.empty else 'full'}"
    for link in net.links.values():
        if isinstance(link, Pipe) and (link.leak_area or link.leak_expansion):
            yield f"the leakage from {link.label}"
        if link.closed:
            continue
        if isinstance(pump_curve(link), ConstantPower):
            yield f"the constant power of {link.label}"
        if isinstance(link, Turbine):
            yield link.label
        if isinstance(link, Valve) and regulates(link):
            yield f"{link.label}, which is a {link.kind}"
