"""From the files, folders and data frames that a user names to their tables."""
