"""Checking a table of trials that was worked by hand."""
