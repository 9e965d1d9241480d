"""What an objective needs to know of a flow's profiles."""


class PointObservable:
    """Something that is observed at one place of a flow. Only a flow's solver can evaluate it."""
