"""Network density by following every path, one at a time."""

import numpy as np

from . import brute


def density(nodes, edges, events, probes, radius, rule, kernel="quartic"):
    """Per unit of length. Events are (edge, fraction, weight), and probes (edge, fraction)."""
    shape = brute.SHAPES[kernel]
    reach = radius * {"gaussian": 5.5, "exponential": 5}.get(kernel, 1)
    lengths = [np.linalg.norm(nodes[a] - nodes[b]) for a, b in edges]
    probe_edge, probe_at = np.transpose(probes)
    total = np.zeros(len(probes))
    for home, fraction, weight in events:
        own = np.flatnonzero(probe_edge == home)
        arrivals = [(own, np.abs(probe_at[own] - fraction) * lengths[home], 1.0)]
        waiting = [(home, side, abs(side - fraction) * lengths[home], 1.0) for side in (0, 1)]
        while waiting:
            came, side, distance, share = waiting.pop()
            meeting = [
                (e, s)
                for e in range(len(edges))
                for s in (0, 1)
                if edges[e][s] == edges[came][side]
            ]
            for edge, start in meeting if distance < reach else ():
                passed = share * _share(rule, len(meeting), back=(edge, start) == (came, side))
                if passed:
                    on = np.flatnonzero(probe_edge == edge)
                    arrivals.append(
                        (on, distance + np.abs(probe_at[on] - start) * lengths[edge], passed)
                    )
                    waiting.append((edge, 1 - start, distance + lengths[edge], passed))
        if rule == "shortest":
            nearest = np.full(len(probes), 1e9)
            for on, distances, _ in arrivals:
                nearest[on] = np.minimum(nearest[on], distances)
            arrivals = [(slice(None), nearest, 1.0)]
        for on, distances, share in arrivals:
            total[on] += weight * share * shape(distances / radius)
    return total / (2 * brute.moment(shape, 0) * radius)


def _share(rule, lines, back):
    if rule == "continuous":
        return 2 / lines - back
    return 0 if back else 1 / (lines - 1) if rule == "discontinuous" else 1
