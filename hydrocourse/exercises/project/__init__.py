"""Lesson 12's design project. Read `town.py` first, then `marker.py`."""
