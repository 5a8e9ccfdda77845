"""Small helpers that know nothing of outages."""
