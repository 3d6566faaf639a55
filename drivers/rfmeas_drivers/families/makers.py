"""The `maker_pattern` of each maker that has several families, with its former names."""

KEYSIGHT = "KEYSIGHT|AGILENT|HEWLETT"
ROHDE_SCHWARZ = "ROHDE|R&S"
