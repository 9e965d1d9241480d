"""What sets the improved grid scheme apart from the published one."""

from typing import NamedTuple


class Remedies(NamedTuple):
    """The causes of the published scheme's error, each of which can be removed by itself."""

    sphere_rule: bool
    """Gauss–Legendre nodes in cos θ, for midpoints."""
    interpolation: bool
    """Take the mean error of trilinear interpolation, Δv²∇²γ/12, out of γ beforehand."""
    histogram: bool
    """Take out the variance that binning adds, Δv²/12 (Sheppard's correction), and keep the mass at 1."""
    extent: bool
    """Reach 6 thermal speeds of the hottest axis, for 5 of the mean."""
    time_level: bool
    """Use f before the step, which gives the exact adjoint of the forward scheme, for f after it."""
    quadrature: bool
    """Integrate a spline through γ against the start, for a sum over nodes that may be too far apart to see it."""


SCHEMES = {"improved": Remedies(*[True] * 6), "published": Remedies(*[False] * 6)}
