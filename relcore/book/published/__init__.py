"""Problems and data from the literature, each with its citation."""
