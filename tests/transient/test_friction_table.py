"""The table that the time loop reads is each pipe's own law."""

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.transient import friction


@pytest.mark.parametrize(
    ("law", "roughness"),
    [(hc.DarcyWeisbach(), 1e-4), (hc.HazenWilliams(), 120), (hc.Manning(), 0.011)],
)
@pytest.mark.parametrize("mixed", [False, True])
def test_the_table_gives_the_steady_loss_at_any_flow(law, roughness, mixed):
    net = hc.Network(law)
    net.add_reservoir("R", 100)
    net.add_junction("J")
    net.add_pipe("small", "R", "J", 100, 0.02, roughness, 4)
    net.add_pipe("large", "R", "J", 900, 0.5, roughness)
    if mixed:
        net.add_pipe("fixed", "R", "J", 500, 0.2, friction_factor=0.02)
    pipes = list(net.pipes.values())
    scales, _, linear, quadratic = friction.tabulate(net, pipes, np.full(len(pipes), 1e-3))
    for row, pipe in enumerate(pipes):
        flows = np.geomspace(0.02, 30, 300) * np.pi * pipe.diameter**2 / 4
        k = friction.piece(flows, scales[row])
        losses = (linear[row, k] + quadratic[row, k] * flows) * flows
        np.testing.assert_allclose(losses, hc.head_loss(net, pipe.name, flows), rtol=1e-3)
