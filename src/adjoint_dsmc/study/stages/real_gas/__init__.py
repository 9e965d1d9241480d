"""Each estimator for hard spheres, against central differences."""
