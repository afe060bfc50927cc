"""`.inp` files in and out, EPANET's engine, and the comparison. Read `inp_read` first.

May import `solver` and below.
"""
