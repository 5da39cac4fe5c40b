"""The routes, one topic a file: what each takes and gives, and the service that it calls."""
