"""Who may use Roomdraw: staff accounts, sign-in, API tokens and rate limits."""
