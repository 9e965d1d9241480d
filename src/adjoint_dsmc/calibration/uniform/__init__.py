"""The model of a uniform gas that relaxes in time."""
