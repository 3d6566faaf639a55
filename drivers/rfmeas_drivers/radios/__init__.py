"""Radios in their test modes, over a serial port or `socket://`."""
