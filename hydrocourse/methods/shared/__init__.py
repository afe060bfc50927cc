"""What the methods have in common. Read `equations` first. May import `network` and below."""
