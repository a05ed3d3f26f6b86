"""Bonds, swaps, scenario generators and their calibration."""
