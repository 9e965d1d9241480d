"""The loops of a flow in a plane or about an axis, in units where the domain fits into the unit square."""
