"""Finding what each number of a table is, from the relations that it obeys. Read `slots` first.

`grid` gives the numbers and their places. `loop_rows`, and `junction_pattern` with
`junction_rows`, find the flows by the loss law. `loop_roles` and `junction_roles` say what else
could stand near a flow, and `slots` takes the vote. `own_network` makes a network of a table that
comes without one.
"""
