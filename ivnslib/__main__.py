"""`python -m ivnslib` is the `ivns` command."""

from ivnslib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
