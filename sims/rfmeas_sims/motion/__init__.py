"""Turntables and masts as machines, whichever controller drives them."""
