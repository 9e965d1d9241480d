"""From independent groups of samples to a value, a gradient and their errors."""
