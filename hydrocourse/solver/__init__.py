"""`solve`, for any network that EPANET can hold, and `simulate`, in `day`. Read `gradient` first.

May import `network` and below.
"""
