"""Water hammer by the method of characteristics. Read `loop` first.

May import `solver` and below.
"""
