"""Finding better assignments."""
