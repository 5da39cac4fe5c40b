"""The long computations. They run in a process of their own, which can be stopped at a limit and knows no database."""
