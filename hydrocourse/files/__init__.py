"""Text, cells, headings and safe writing, with no hydraulics. Read `cells` first.

Imports only `errors` and `units`.
"""
