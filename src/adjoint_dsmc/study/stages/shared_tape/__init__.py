"""One tape that stays on disk, and all three solvers on that very run."""
