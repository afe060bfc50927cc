"""`solve`, for any network that EPANET can hold. Read `gradient` first.

May import `network` and below.
"""
