"""The model of steady flows between walls."""
