"""An audit for people: as lines of text, and as a copy of the table with its cells marked."""
