"""The REST API. Each route reads a request, calls a service and writes the reply."""
