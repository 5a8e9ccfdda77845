"""What to tell a user whose file is strange."""
