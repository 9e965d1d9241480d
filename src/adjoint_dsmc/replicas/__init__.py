"""Values and gradients with their standard errors, from many small independent runs."""
