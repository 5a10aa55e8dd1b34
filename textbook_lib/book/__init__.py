"""Behind `textbook book`: the course as a static web site. Not for use in notebooks."""
