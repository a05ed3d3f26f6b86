"""Maximum likelihood fits of the generators to a history."""
