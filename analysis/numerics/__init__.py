"""Array types, a filter design and stored weights: arithmetic that knows nothing of sensors."""
