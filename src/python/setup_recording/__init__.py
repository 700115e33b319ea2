"""The parts of record_setup.py."""
