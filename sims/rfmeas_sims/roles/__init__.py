"""What all instruments of one kind share. A family adds its commands and quirks."""
