"""What every benchmark shares: timing, running programs, and the report."""
