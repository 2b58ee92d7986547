"""From sensor files to timelines, days and declines. Arrays in, plain values out; no Django."""

# Raised whenever the same file would give other figures. Stored with every result.
ANALYSIS_VERSION = 4
