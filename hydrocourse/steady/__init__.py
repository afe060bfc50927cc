"""Steady flow: one file a method, and the Solution that they all return."""
