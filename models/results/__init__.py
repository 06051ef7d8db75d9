"""What each search returns."""
