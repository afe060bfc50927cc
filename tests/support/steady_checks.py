"""Random networks, and a judge of steady states that shares only the friction factor with solve."""

import math
import random
from itertools import pairwise

import numpy as np

import hydrocourse as hc
from hydrocourse.network.elements import Junction, Pipe, Pump, Tank, Valve
from hydrocourse.physics.friction import friction_and_slope

KINDS = "PRV", "PSV", "FCV", "TCV", "PBV", "GPV", "PCV"


def interpolated(points, x):
    pairs = list(pairwise(points))
    (x0, y0), (x1, y1) = next((pair for pair in pairs if x <= pair[1][0]), pairs[-1])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def pump_head(curve, speed, flow):
    q = max(flow, 0) / speed
    if isinstance(curve, hc.ConstantPower):
        return speed**2 * curve.power / (curve.specific_weight * q) if q else math.inf
    if isinstance(curve, hc.PumpTable):
        return speed**2 * interpolated(curve.points, q)
    return speed**2 * (curve.shutoff - curve.coefficient * q**curve.exponent)


def friction_loss(net, pipe, q):
    law = net.law
    if pipe.resistance is not None:
        return pipe.resistance * q ** (pipe.exponent or law.exponent)
    length, diameter, wall = pipe.length, pipe.diameter, pipe.roughness
    if isinstance(law, hc.HazenWilliams):
        return law.constant * length * (q / wall) ** 1.852 / diameter**law.diameter_exponent
    if isinstance(law, hc.Manning):
        return law.constant * length * (q * wall) ** 2 / diameter**law.diameter_exponent
    velocity = q / (math.pi * diameter**2 / 4)
    if q < 1e-30:
        return 0.0
    reynolds = np.float64(velocity * diameter / law.viscosity)
    f = float(friction_and_slope(reynolds, wall / diameter, law.friction)[0])
    return f * length / diameter * velocity**2 / (2 * net.gravity)


def open_loss(net, link, flow):
    """The fall in head along a link that neither is shut nor regulates."""
    if isinstance(link, Pump):
        return -pump_head(link.curve, link.speed, flow)
    q = abs(flow)
    heads = (q / (math.pi * (link.diameter or 1) ** 2 / 4)) ** 2 / (2 * net.gravity)
    if isinstance(link, Pipe):
        lift = pump_head(link.pump, 1, flow) if link.pump else 0
        return math.copysign(friction_loss(net, link, q) + link.minor_loss * heads, flow) - lift
    loss = link.loss_coefficient * heads
    if link.kind == "GPV":
        loss = max(interpolated(link.curve, max(q, 1e-6)), 0) * min(q / 1e-6, 1)
    elif link.setting is not None and link.kind == "TCV":
        loss = link.setting * heads
    elif link.setting is not None and link.kind == "PCV":
        points = sorted(({0: 0, 1: 1} | dict(link.curve or ())).items())
        loss /= interpolated(points, link.setting) ** 2
    elif link.setting and link.kind == "PBV" and loss <= link.setting / net.density / net.gravity:
        return link.setting / net.density / net.gravity
    return math.copysign(loss, flow)


def directions(net, link):
    """Whether the link may carry water forwards, and backwards."""
    start, end = net.nodes[link.start], net.nodes[link.end]
    one_way = isinstance(link, Pump) or (isinstance(link, Pipe) and (link.check_valve or link.pump))
    if isinstance(link, Valve):
        one_way = link.kind in ("PRV", "PSV") and link.setting is not None

    def barred(source, sink):
        empty = isinstance(source, Tank) and source.level == source.min_level
        full = isinstance(sink, Tank) and sink.level == sink.max_level and not sink.overflow
        return link.closed or empty or full

    return not barred(start, end), not (one_way or barred(end, start))


def link_fault(net, link, heads, flow, trickle):
    """By how many metres of head a link's own conditions are broken."""
    up, down = heads[link.start], heads[link.end]
    forwards, backwards = directions(net, link)
    if math.isnan(up - down):
        return math.inf if abs(flow) > trickle else 0.0
    if (flow > trickle and not forwards) or (flow < -trickle and not backwards):
        return math.inf
    # The head that the link holds back, over what it would lose wide open.
    held = up - down - open_loss(net, link, flow) if forwards or backwards else 0.0
    spare = math.inf  # how far a regulator is from having to act
    if isinstance(link, Valve) and link.setting is not None and not link.closed:
        pressure = link.setting / (net.density * net.gravity)
        if link.kind == "PRV":
            spare = net.nodes[link.end].elevation + pressure - down
        elif link.kind == "PSV":
            spare = up - net.nodes[link.start].elevation - pressure
        elif link.kind == "FCV" and flow >= link.setting - trickle:
            spare = 0.0 if flow <= link.setting + trickle else -math.inf
    if abs(flow) <= trickle:
        return max(min(held, spare) if forwards else 0, -held if backwards else 0, 0)
    return abs(min(held, spare))


def outflow(net, junction, head, cracks):
    """What a junction draws at this head."""
    metres = head - junction.elevation
    pressure, drawn = metres * net.density * net.gravity, junction.demand
    if (rule := net.pressure_demand) and drawn > 0:
        share = (pressure - rule.minimum) / (rule.required - rule.minimum)
        drawn *= min(max(share, 0), 1) ** rule.exponent
    if pressure > 0 or net.emitter_backflow:
        drawn += math.copysign(junction.emitter * abs(pressure) ** net.emitter_exponent, pressure)
    wet = max(metres, 0)
    return drawn + 0.6 * math.sqrt(2 * net.gravity * wet) * (cracks[0] + cracks[1] * wet)


def faults(net, heads, flows, *, metres=1e-6, trickle=1e-8):
    """Each element whose continuity (m³/s), or energy or valve condition (m), is broken."""
    heads, flows, found = dict(heads.items()), dict(flows.items()), {}
    inflow = dict.fromkeys(net.nodes, 0.0)
    cracks = {name: np.zeros(2) for name in net.nodes}
    for name, link in net.links.items():
        inflow[link.start] -= flows[name]
        inflow[link.end] += flows[name]
        ends = [end for end in (link.start, link.end) if isinstance(net.nodes[end], Junction)]
        leaks = isinstance(link, Pipe) and (link.leak_area or link.leak_expansion)
        for end in ends if leaks else ():
            cracks[end] += np.array([link.leak_area, link.leak_expansion]) / len(ends)
        size = 1e-12 * (abs(heads[link.start]) + abs(heads[link.end]))
        fault = link_fault(net, link, heads, flows[name], trickle)
        if not fault <= metres + (0 if math.isnan(size) else size):
            found[link.label] = fault
    for name, junction in net.junctions.items():
        if not math.isnan(heads[name]):
            least, most = (
                outflow(net, junction, heads[name] + d, cracks[name]) for d in (-metres, metres)
            )
            if not least - trickle <= inflow[name] <= most + trickle:
                found[junction.label] = inflow[name] - least
    return found


def random_network(seed, *, devices=0.0, largest=6):
    """A grid with gaps, parallel pipes and dead ends. `devices` is the share of odd elements."""
    rng = random.Random(seed)
    law, walls = rng.choice(
        [
            (hc.HazenWilliams(), (80, 150)),
            (hc.Manning(), (0.009, 0.016)),
            (hc.DarcyWeisbach("swamee-jain"), (1e-5, 2e-3)),
        ]
    )
    exponent = rng.choice([0.5, 0.5, 0.8, 1.0, 1.5, 2.5])
    net = hc.Network(law, 9.81456, emitter_exponent=exponent, emitter_backflow=rng.random() < 0.5)
    rows, columns = rng.randint(2, largest), rng.randint(2, largest)
    for i in range(rows * columns):
        demand = rng.choice([0, 1, 1, 1, -0.2 * (rng.random() < 0.2)]) * rng.uniform(0, 0.01)
        emitter = rng.uniform(0, 0.005) / 3e5**exponent * (rng.random() < devices / 2)
        net.add_junction(f"J{i}", rng.uniform(0, 30), demand, emitter=emitter)
    pairs = [(i, i + 1) for i in range(rows * columns) if (i + 1) % columns]
    pairs += [
        (i, i + columns)
        for i in range((rows - 1) * columns)
        if not i % columns or rng.random() < 0.6
    ]
    pairs += rng.sample(pairs, rng.randint(0, 2))
    ends = [[f"J{i}" for i in (pair if rng.random() < 0.7 else pair[::-1])] for pair in pairs]
    for i in range(rng.randint(1, 3)):
        if i and rng.random() < 3 * devices:
            level = rng.choice([1, 3, 5])
            limits = {"min_level": 1, "max_level": 5, "overflow": rng.random() < 0.2}
            net.add_tank(f"S{i}", rng.uniform(40, 90), level, **limits)
        else:
            net.add_reservoir(f"S{i}", rng.uniform(50, 100))
        ends.append([f"S{i}", f"J{rng.randrange(rows * columns) if i else 0}"])
    held = set(net.fixed_heads)
    for i, (start, end) in enumerate(ends):
        unusual, diameter = rng.random() < devices, rng.choice([0.1, 0.15, 0.2, 0.3, 0.5])
        choice = rng.choice(["check", "check", "closed", "leak", "pump", "pump", "PRV", *KINDS])
        choice = (
            choice if unusual and not held & {start, end} else "pump" if rng.random() < 0.03 else ""
        )
        if choice == "pump":
            curve, speed = _random_curve(rng, devices), rng.choice([1, 1, 0.8, 1.1])
            net.add_pump(f"L{i}", start, end, curve, speed=speed)
        elif choice in KINDS:
            net.add_valve(f"L{i}", start, end, diameter, **_random_valve(rng, choice))
            held |= {net.links[f"L{i}"].held_node}
        else:
            sizes = rng.uniform(50, 1500), diameter, rng.uniform(*walls), rng.choice([0, 0, 5])
            leak = {"leak_area": 5e-5, "leak_expansion": 1e-6} if choice == "leak" else {}
            states = {"check_valve": choice == "check", "closed": choice == "closed"}
            net.add_pipe(f"L{i}", start, end, *sizes, **states, **leak)
    if rng.random() < devices:
        link = rng.choice([k for k in net.links.values() if not getattr(k, "check_valve", False)])
        net.add_control(link.name, "J1", below=rng.uniform(2e5, 8e5), closed=True)
    if rng.random() < 2 * devices:
        limits = {"minimum": rng.choice([0, 1e5]), "exponent": rng.choice([0.5, 0.5, 1, 2])}
        net = net.with_pressure_driven_demand(rng.choice([1.02e5, 3e5, 6e5]), **limits)
    return net


def _random_curve(rng, devices):
    head, flow = rng.uniform(5, 60), rng.uniform(0.01, 0.1)
    exponent = rng.choice([0.8, 1.5, 2, 2, 4])
    curves = [hc.PumpCurve(head, head / flow**exponent, exponent)]
    if devices:
        drops = sorted(rng.uniform(0, 1) for _ in range(3))
        points = [(flow * i / 3, head * (1 - drop)) for i, drop in enumerate([0, *drops])]
        curves += [hc.PumpTable(points), hc.ConstantPower(rng.uniform(500, 20_000))]
    return rng.choice(curves)


def _random_valve(rng, kind):
    setting = {
        "PRV": rng.uniform(1e5, 7e5),
        "PSV": rng.uniform(1e5, 7e5),
        "PBV": rng.uniform(1e4, 1e5),
        "FCV": rng.uniform(0.001, 0.04),
        "TCV": rng.uniform(0, 100),
        "PCV": rng.uniform(0.1, 0.9),
    }.get(kind)
    curve = {
        "GPV": [(0, rng.choice([0, 0, 1])), (0.01, rng.uniform(1, 4)), (0.1, rng.uniform(5, 40))],
        "PCV": rng.choice([None, [(0, 0), (0.5, 0.2), (1, 1)]]),
    }.get(kind)
    loss = rng.choice([0, 0.5, 5])
    return {"loss_coefficient": loss, "kind": kind, "setting": setting, "curve": curve}
