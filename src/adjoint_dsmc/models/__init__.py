"""What an optimiser may run, a uniform gas or a flow, behind one interface."""
