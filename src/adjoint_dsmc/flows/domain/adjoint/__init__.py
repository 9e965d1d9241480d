"""What probes sum during a domain's run, and the gradients that follow. See docs/methods/domains.md."""
