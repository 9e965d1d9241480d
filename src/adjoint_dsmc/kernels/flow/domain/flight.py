"""A free flight, and the first face that it meets.

A face stops only what comes from the gas. Its ends reach a little beyond its corners, and a molecule that round-off has
left just behind it is still stopped, so nothing slips through.
"""

import math

from ...jit import Array, inline, lean_inline
from ...vectors import Vec3
from .state import LENGTH, START_X, START_Y, TANGENT_X, TANGENT_Y

BEHIND = 1e-13
BEYOND_CORNER = 1e-12
ON_CONE = 1e-10
NEVER = math.inf


@inline
def fly(x: float, y: float, velocity: Vec3, time: float, axisymmetric: bool) -> tuple[float, float, Vec3]:
    """About an axis, the molecule is turned back into the plane."""
    along, outward, around = velocity
    x += along * time
    y += outward * time
    if not axisymmetric:
        return x, y, velocity
    z = around * time + 1e-150
    radius = math.sqrt(y * y + z * z)
    per_radius = 1 / radius
    return x, radius, (along, (y * outward + z * around) * per_radius, (y * around - z * outward) * per_radius)


@inline
def _time_to_cone(height: float, y: float, velocity: Vec3, normal_x: float, normal_y: float) -> float:
    """Return when the height above a cone, or above its other sheet, falls through zero.

    With the radius r, the cone is where (normal_y r)² = (level + climb t)². Of the two roots, this is the one at which
    the molecule goes in; each form of it is used where it does not cancel.
    """
    along, outward, around = velocity
    level = normal_y * y - height
    climb = -normal_x * along
    constant = height * (normal_y * y + level)
    linear = normal_y**2 * y * outward - level * climb
    discriminant = (level * outward - climb * y) ** 2 - around**2 * constant
    if discriminant < 0:
        return NEVER
    root = normal_y * math.sqrt(discriminant)
    if linear * root < 0:
        return constant / (root - linear)
    return -(linear + root) / (normal_y**2 * (outward**2 + around**2) - climb**2)


@lean_inline
def time_to_face(
    faces: Array, face: int, x: float, y: float, velocity: Vec3, limit: float, axisymmetric: bool
) -> float:
    """Return NEVER unless it is met before `limit`."""
    tangent_x = faces[face, TANGENT_X]
    tangent_y = faces[face, TANGENT_Y]
    height = (y - faces[face, START_Y]) * tangent_x - (x - faces[face, START_X]) * tangent_y
    approach = velocity[0] * tangent_y - velocity[1] * tangent_x
    if approach > 0 and -BEHIND < height <= 0:
        time = 0.0
    elif axisymmetric:
        time = _time_to_cone(height, y, velocity, -tangent_y, tangent_x)
    else:
        time = height / approach
    if not 0 <= time < limit:
        return NEVER
    x, y, velocity = fly(x, y, velocity, time, axisymmetric)
    x -= faces[face, START_X]
    y -= faces[face, START_Y]
    goes_in = velocity[0] * tangent_y - velocity[1] * tangent_x > 0
    is_between = -BEYOND_CORNER <= x * tangent_x + y * tangent_y <= faces[face, LENGTH] + BEYOND_CORNER
    return time if goes_in & is_between & (abs(y * tangent_x - x * tangent_y) < ON_CONE) else NEVER


@lean_inline
def first_hit(
    faces: Array, boxes: Array, links: Array, x: float, y: float, velocity: Vec3, limit: float, axisymmetric: bool
) -> tuple[int, float]:
    """Return the face and the time; or −1 and `limit`. About an axis, the path lies between its chord and tangent."""
    end_x, end_y, _ = fly(x, y, velocity, limit, axisymmetric)
    half_sag = (end_y - (y + velocity[1] * limit)) / 2
    half_x = (end_x - x) / 2
    half_y = (end_y - y) / 2
    centre_x = x + half_x
    centre_y = y + half_y - half_sag
    found = -1
    node = 0
    while node < len(boxes):
        apart_x = boxes[node, 0] - centre_x
        apart_y = boxes[node, 1] - centre_y
        width = boxes[node, 2]
        height = boxes[node, 3] + half_sag
        overlaps = (abs(apart_x) <= width + abs(half_x)) & (abs(apart_y) <= height + abs(half_y))
        if not overlaps & (abs(apart_x * half_y - apart_y * half_x) <= width * abs(half_y) + height * abs(half_x)):
            node = links[node, 0]
            continue
        face = links[node, 1]
        if face >= 0:
            time = time_to_face(faces, face, x, y, velocity, limit, axisymmetric)
            if time < limit:
                found = face
                limit = time
        node += 1
    return found, limit
