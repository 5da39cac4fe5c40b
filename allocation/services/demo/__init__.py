"""The demo's made-up campus."""

from allocation.services.demo.campus import ACCOUNTS
from allocation.services.demo.seeding import ensure_demo_data

__all__ = ["ACCOUNTS", "ensure_demo_data"]
