"""Water hammer by the method of characteristics. Read `loop` first, then `boundaries`.

May import `solver` and below.
"""
