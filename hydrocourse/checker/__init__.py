"""Reading and marking a table of trials that was worked by hand. Read `check` first.

May import `methods` and below.
"""
