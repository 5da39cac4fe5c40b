#!/usr/bin/env python3
"""The `roomdraw` command, under the name that Django projects give it."""

import sys

from allocation.cli import main

if __name__ == "__main__":
    sys.exit(main())
