"""Results as they are stored and loaded: results.json, the tables and the summary."""
