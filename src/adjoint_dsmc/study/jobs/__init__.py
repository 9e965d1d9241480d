"""The jobs that compute: one module for each kind. Each stores its runs one by one, and leaves averages to the summaries."""
