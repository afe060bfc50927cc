"""A hand table to fill in, marked cell by cell. Read `work` first.

The rules and the named mistakes are those of `checker`. A sheet lays them out for one method.
"""
