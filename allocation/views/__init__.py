"""The portal's pages. Each reads a form, calls a service and shows the result."""
