"""How the analysis uses the machine: compiled loops, a second thread and the allocator."""
