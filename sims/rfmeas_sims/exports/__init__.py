"""The trace files and screenshots that instruments write."""
