"""Recompute the figures that a lab has printed, and name each slip."""
