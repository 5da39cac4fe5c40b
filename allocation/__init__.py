"""The Django application: rounds, their services, and the pages, API and commands that call them."""
