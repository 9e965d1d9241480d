"""What every layer shares: input checks, threads and netCDF files."""
