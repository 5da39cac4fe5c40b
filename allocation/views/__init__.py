"""The portal's pages: thin doors that call the services."""
