"""Each stage's tables and figures. A module's `present` is the job that writes them, after the summary."""
