"""Problems, their marking, and printed sheets. Read `catalogue` first.

May import `views`, `checker` and below.
"""
