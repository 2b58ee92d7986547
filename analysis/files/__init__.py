"""A card's files as bounded streams of bytes."""
