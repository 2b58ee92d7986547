"""A window of prepared signal, and the filters that detectors apply to it."""
