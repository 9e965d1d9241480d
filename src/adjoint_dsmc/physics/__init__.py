"""Initial laws, gases, objectives and the exact moment recursion."""
