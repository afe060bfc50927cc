"""Which elements the teaching methods can treat."""

from hydrocourse.errors import InputError
from hydrocourse.network import Network


def require_plain_elements(net: Network, method: str) -> None:
    """Raise an InputError that names the first element that only `solve` can treat."""
    for junction in net.junctions.values():
        if junction.emitter:
            raise InputError(
                f"{method} cannot treat the emitter at {junction.label}. Use hc.solve."
            )
