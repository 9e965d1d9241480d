"""Forward runs from 13 initial temperatures, and their central differences: Tables 2 and 3."""
