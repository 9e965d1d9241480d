"""Every compiled loop: arrays in, arrays out. Inputs are checked by the callers."""
