"""What the lessons teach, one file a method. Read `trial_and_error` first.

Then, in the course's order: `rhrm`, `nodal`, `branched`, `hardy_cross`, `hardy_cross_heads`,
`newton` and `linear_theory`. What they have in common is in `shared`.
May import `network` and below.
"""
