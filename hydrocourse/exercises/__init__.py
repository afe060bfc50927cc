"""Problems, their marking, and the checking of hand tables."""
