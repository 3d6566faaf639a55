"""The version of the distribution, and that of the JSON which it prints."""

__version__ = "0.2.0"
RESULT_FORMAT = 1
