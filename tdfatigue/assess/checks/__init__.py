"""What can be wrong with an assessment's input or its sums, and by how much."""
