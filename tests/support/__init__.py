"""What the tests share: drivers, independent answers and the simulated student."""
