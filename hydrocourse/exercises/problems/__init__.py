"""The exercises, one file a lesson. Each file lists its own in PROBLEMS."""
