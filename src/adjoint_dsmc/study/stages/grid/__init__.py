"""The grid scheme on stored tapes: Table 6, and the causes of its errors."""
