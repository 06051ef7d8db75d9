"""What `batch`, `report`, `verify` and `-o` need to know of each search, and what they do with it."""
