"""Hard spheres between walls: at rest, sheared, and driven by a force."""
