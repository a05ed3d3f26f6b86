"""What standards and law prescribe, and the funding policies that work within them."""
