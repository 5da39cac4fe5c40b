"""The Django application: rounds, their services, and the doors that lead to them."""
