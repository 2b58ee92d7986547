"""Checks at the bedside, and how well the sensor agrees with them."""
