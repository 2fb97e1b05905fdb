"""The tables, and each step of a job's life. The only place with SQL."""
