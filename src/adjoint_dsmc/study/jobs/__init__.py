"""The jobs that compute. Each stores its runs one by one, and leaves averages to the summaries."""
