"""Tables and EPANET input, to and from a Network."""
