"""Problems, optimisers and observation files."""
