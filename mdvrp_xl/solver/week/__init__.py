"""The coming days: what it costs them if a job waits, and how they would be planned."""
