"""Behind `textbook handout`, `textbook grade` and `textbook nbgrader`. Not for use in notebooks."""
