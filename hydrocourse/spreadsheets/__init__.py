"""A network from tables, and results to them. Read `reader` first.

May import `network`, `files` and below.
"""
