"""Each stage's runs, averaged and set beside the exact values. docs/artifacts.md describes the files."""
