"""The adjoint of a domain: what probes sum during a run, and the gradients that follow. See docs/methods.md."""
