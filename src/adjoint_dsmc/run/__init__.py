"""The forward solver and its tape."""
