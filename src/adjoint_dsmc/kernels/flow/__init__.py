"""The loops of a flow between walls, in units where the gap and the mean density are 1."""
