"""Interest, mortality tables and models, and annuities."""
