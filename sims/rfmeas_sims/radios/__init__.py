"""Radios in their test modes, on loopback sockets."""
