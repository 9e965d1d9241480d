"""Gases, walls and domains beside what others have found, and what the gradient of a shape costs."""
