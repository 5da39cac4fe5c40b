"""The REST API: thin doors that call the services."""
