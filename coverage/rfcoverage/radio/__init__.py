"""Transmitters, antennas and signal levels."""
