"""The paper's two optimisations."""
