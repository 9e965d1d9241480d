"""Initial laws, gases, walls, objectives and the exact moment recursion."""
