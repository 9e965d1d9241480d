"""From a drawing to a better shape: what may move, the search, and what it leaves."""
