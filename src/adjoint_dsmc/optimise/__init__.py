"""Problems and minimisers."""
