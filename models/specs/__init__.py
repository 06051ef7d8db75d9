"""What a user asks for: designs, bases, limits on N and search settings."""
