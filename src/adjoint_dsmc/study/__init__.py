"""What the rules in workflow/ call: the stages, the parts that they share, and the report."""
